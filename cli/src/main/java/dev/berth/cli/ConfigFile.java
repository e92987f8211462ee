package dev.berth.cli;

import dev.berth.BerthException;
import dev.berth.cli.ConfigLine.Assignment;
import dev.berth.cli.ConfigLine.Section;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/**
 * A file of {@code name = value} lines. A name is a long flag, and applies to every command that
 * has that flag. As {@code command.name}, or under {@code [command]}, it applies to one command,
 * and wins there.
 */
final class ConfigFile {
  private static final int MAX_LINES = 10_000;
  private static final String EVERY_COMMAND = "global";

  /** These are no flags, and their users will look for them here first. */
  private static final List<String> VARIABLES =
      List.of(
          "BERTH_ACCESS_KEY",
          "BERTH_SECRET_KEY",
          "BERTH_PASSPHRASE",
          "BERTH_NEW_PASSPHRASE",
          "BERTH_JAVA_OPTS",
          "AWS_ACCESS_KEY_ID",
          "AWS_SECRET_ACCESS_KEY",
          "AWS_REGION");

  private final String command;
  private final Set<String> flags;
  private final List<Setting> general = new ArrayList<>();
  private final List<Setting> specific = new ArrayList<>();
  private String sectionPrefix = "";

  private ConfigFile(String command) {
    this.command = command;
    this.flags = Commands.flagsOf(command);
  }

  /** Returns the settings for one command, having checked the names of all. */
  static List<Setting> read(Path path, String command) {
    ConfigFile config = new ConfigFile(command);
    try (TypedFile file = TypedFile.open(path)) {
      for (Optional<TypedFile.Line> line = file.next(); line.isPresent(); line = file.next()) {
        if (line.get().number() > MAX_LINES) {
          throw new UsageException(path + " has more than the limit of " + MAX_LINES + " lines");
        }
        config.add(line.get(), path + ", line " + line.get().number());
      }
    } catch (BerthException e) {
      throw new UsageException(e.getMessage());
    }
    List<Setting> settings = new ArrayList<>(config.general);
    config.specific.forEach(winner -> settings.removeIf(s -> s.flag().equals(winner.flag())));
    settings.addAll(config.specific);
    return settings;
  }

  private void add(TypedFile.Line raw, String origin) {
    try {
      ConfigLine line = ConfigLine.parse(raw.bytes()).orElse(null);
      if (line instanceof Section section) {
        enter(section.name());
      } else if (line instanceof Assignment assignment) {
        assign(assignment, origin);
      }
    } catch (UsageException e) {
      throw new UsageException(origin + ": " + e.getMessage());
    }
  }

  private void enter(String section) {
    Set<String> known = new TreeSet<>(Commands.names());
    known.add(EVERY_COMMAND);
    if (!known.contains(section)) {
      String advice = Text.suggest(section, known, "a section is a command, or " + EVERY_COMMAND);
      throw new UsageException("there is no section '" + section + "'; " + advice);
    }
    sectionPrefix = section.equals(EVERY_COMMAND) ? "" : section + ".";
  }

  private void assign(Assignment line, String origin) {
    String name = line.name().contains(".") ? line.name() : sectionPrefix + line.name();
    boolean scoped = name.startsWith(command + ".");
    String flag = scoped ? name.substring(command.length() + 1) : name;
    if (flags.contains(flag)) {
      (scoped ? specific : general).add(new Setting("--" + flag, line.value(), origin));
    } else {
      requireKnown(name);
    }
  }

  private static void requireKnown(String name) {
    int dot = name.indexOf('.');
    if (dot > 0
        && Commands.names().contains(name.substring(0, dot))
        && Commands.flagsOf(name.substring(0, dot)).contains(name.substring(dot + 1))) {
      return;
    }
    Set<String> known = new TreeSet<>();
    for (String other : Commands.names()) {
      Commands.flagsOf(other).forEach(flag -> known.add(dot < 0 ? flag : other + "." + flag));
    }
    if (!known.contains(name)) {
      throw new UsageException("there is no setting '" + name + "'; " + advice(name, known));
    }
  }

  private static String advice(String name, Set<String> known) {
    String bare = name.replaceFirst("^.*[. ]", "").toUpperCase(Locale.ROOT).replace('-', '_');
    for (String variable : VARIABLES) {
      if (variable.equals(bare) || variable.substring(variable.indexOf('_') + 1).equals(bare)) {
        return "set " + variable + " in the environment";
      }
    }
    return Text.suggest(
        name.replaceFirst("^(export )?berth-", ""),
        known,
        "settings are named as the long flags are");
  }
}
