package dev.berth.cli;

import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Help.Ansi;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** The texts of {@code --help} and {@code --version}. */
final class Help {
  private static final int WIDTH = 100;

  private Help() {}

  static String version() {
    String version = Help.class.getPackage().getImplementationVersion();
    return "berth " + Objects.requireNonNullElse(version, "(not packaged)") + "\n";
  }

  static String overview() {
    StringBuilder text = new StringBuilder("Usage: berth COMMAND [OPTIONS] [ARGUMENTS]\n");
    text.append("A shared file system in one S3 bucket.\n\nCommands:\n");
    for (String name : Commands.names()) {
      String summary = Commands.typeOf(name).getAnnotation(Command.class).description()[0];
      text.append("  %-14s %s\n".formatted(name, summary));
    }
    return text + globalFlags() + "\nSee 'berth COMMAND --help' for more.\n";
  }

  static String of(CommandLine command) {
    CommandSpec spec = command.getCommandSpec();
    for (OptionSpec global : Objects.requireNonNull(spec.mixins().get("global")).options()) {
      spec.remove(global);
    }
    return help(spec).commandSpec().commandLine().getUsageMessage(Ansi.OFF) + globalFlags();
  }

  private static String globalFlags() {
    CommandSpec spec = new CommandLine(new GlobalFlags()).getCommandSpec();
    return "\nOn every command:\n" + help(spec).optionList().stripTrailing() + "\n";
  }

  private static CommandLine.Help help(CommandSpec spec) {
    spec.parser().separator(" ");
    spec.usageMessage().width(WIDTH).longOptionsMaxWidth(28);
    spec.usageMessage().sortOptions(false).abbreviateSynopsis(true);
    return new CommandLine.Help(spec, CommandLine.Help.defaultColorScheme(Ansi.OFF));
  }
}
