package dev.berth.cli;

import java.util.List;
import java.util.stream.Stream;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.PositionalParamSpec;

/** Completion of commands, their actions and their flags, for bash and zsh. */
final class Completion {
  private Completion() {}

  static String script() {
    CommandSpec berth = CommandSpec.forAnnotatedObject(new GlobalFlags()).name("berth");
    berth.addOption(OptionSpec.builder("--help").build());
    berth.addOption(OptionSpec.builder("--version").build());
    for (String name : Commands.names()) {
      berth.addSubcommand(name, completed(Parser.specOf(name)));
    }
    return AutoComplete.bash("berth", new CommandLine(berth));
  }

  private static CommandSpec completed(CommandSpec command) {
    CommandSpec copy = CommandSpec.create();
    command.options().forEach(option -> copy.addOption(option.toBuilder().hidden(false).build()));
    // A description lists a command's actions, each on an indented line.
    List<String> actions =
        Stream.of(command.usageMessage().description())
            .filter(line -> line.matches("  [a-z].*"))
            .map(line -> line.strip().split(" ", 2)[0])
            .toList();
    if (!actions.isEmpty()) {
      copy.addPositional(
          PositionalParamSpec.builder()
              .index("0")
              .paramLabel("ACTION")
              .completionCandidates(actions)
              .build());
    }
    return copy;
  }
}
