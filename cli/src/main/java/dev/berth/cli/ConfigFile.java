package dev.berth.cli;

import dev.berth.BerthException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/**
 * A file of {@code name = value} lines. A name is a long flag, and applies to every command that
 * has that flag; {@code command.name} applies to one command, and wins there.
 */
final class ConfigFile {
  private static final int MAX_LINES = 10_000;

  private final String command;
  private final Set<String> flags;
  private final List<Setting> general = new ArrayList<>();
  private final List<Setting> specific = new ArrayList<>();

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

  private void add(TypedFile.Line line, String origin) {
    String text = trim(Arguments.encode(line.bytes()));
    if (text.isEmpty() || text.startsWith("#")) {
      return;
    }
    if (line.bytes().asUtf8().isEmpty()) {
      throw new UsageException(origin + ": this is not UTF-8; save the file as UTF-8");
    }
    int equals = text.indexOf('=');
    if (equals <= 0) {
      throw new UsageException(origin + ": expected 'name = value'");
    }
    String name = trim(text.substring(0, equals)).toLowerCase(Locale.ROOT).replace('_', '-');
    String value = value(trim(text.substring(equals + 1)), origin);
    boolean scoped = name.startsWith(command + ".");
    String flag = scoped ? name.substring(command.length() + 1) : name;
    if (flags.contains(flag)) {
      (scoped ? specific : general).add(new Setting("--" + flag, value, origin));
    } else {
      requireKnown(name, origin);
    }
  }

  private static String value(String text, String origin) {
    if (!text.startsWith("\"") && !text.startsWith("'")) {
      return trim(text.replaceFirst("(^|\\h)#.*", ""));
    }
    int close = text.indexOf(text.charAt(0), 1);
    if (close < 0 || !text.substring(close + 1).matches("\\h*(#.*)?")) {
      throw new UsageException(origin + ": a value that starts with a quote must end with it");
    }
    return text.substring(1, close);
  }

  private static void requireKnown(String name, String origin) {
    Set<String> known = new TreeSet<>();
    for (String other : Commands.names()) {
      for (String flag : Commands.flagsOf(other)) {
        known.add(flag);
        known.add(other + "." + flag);
      }
    }
    if (!known.contains(name)) {
      String advice = Text.suggest(name, known, "settings are named as the long flags are");
      throw new UsageException(origin + ": there is no setting '" + name + "'; " + advice);
    }
  }

  /** Unlike {@code strip}, this drops the no-break spaces that come with pasted text. */
  private static String trim(String text) {
    return text.replaceAll("^\\h+|(?<!\\h)\\h+$", "");
  }
}
