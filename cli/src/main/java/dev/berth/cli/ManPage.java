package dev.berth.cli;

import static java.util.stream.Collectors.joining;

import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** The page {@code berth(1)}, in roff. It says of each command what {@code --help} says. */
final class ManPage {
  private static final String HEAD =
      """
      .TH BERTH 1 "" "%s" "User Commands"
      .nh
      .ad l
      .SH NAME
      berth \\- a shared file system in one S3 bucket
      .SH SYNOPSIS
      .B berth
      .I COMMAND
      .RI [ OPTIONS "] [" ARGUMENTS ]
      .SH DESCRIPTION
      Berth keeps a tree of files in an S3 bucket or a local directory, with no metadata server.
      Any number of processes share that volume by naming the same store.
      .SH OPTIONS
      These go on every command, before or after its arguments.
      Flags win over the environment, and that over the configuration file.
      """;

  private static final String TAIL =
      """
      .SH ENVIRONMENT
      Besides the variables that are named above:
      .TP
      .BR AWS_ACCESS_KEY_ID ", " AWS_SECRET_ACCESS_KEY ", " AWS_REGION
      The keys and region of an S3 store. The AWS SDK's other sources work too.
      .TP
      .B JAVA_HOME
      The Java to run on, 17 or later.
      .TP
      .B BERTH_JAVA_OPTS
      More flags for the JVM, such as \\-Xmx512m.
      .SH EXIT STATUS
      .IP 0
      Done, and every change is in the store.
      .IP 1
      Failed.
      .IP 2
      Wrong usage or a bad setting.
      .IP 3
      Done, except for the entries named on standard error.
      .SH SEE ALSO
      The manual is in
      .I share/doc/berth
      of the installation. An administrator starts with
      .IR docs/operations.md .
      """;

  private final StringBuilder page = new StringBuilder();

  private ManPage() {}

  static String text() {
    return new ManPage().write();
  }

  private String write() {
    page.append(HEAD.formatted(escape(Help.version().strip())));
    CommandSpec global = CommandSpec.forAnnotatedObject(new GlobalFlags());
    global.options().forEach(this::option);
    page.append(".SH COMMANDS\n");
    for (String name : Commands.names()) {
      CommandSpec command = Parser.specOf(name);
      command(command);
      command.options().stream()
          .filter(option -> !option.hidden() && global.findOption(option.longestName()) == null)
          .forEach(this::option);
    }
    return page.append(TAIL).toString();
  }

  private void command(CommandSpec command) {
    String synopsis = command.commandLine().getHelp().abbreviatedSynopsis();
    page.append(".SS ").append(escape(synopsis.strip().replaceAll("\\s+", " "))).append('\n');
    for (String line : command.usageMessage().description()) {
      String text = escape(line.formatted()) + "\n";
      page.append(line.startsWith(" ") ? ".nf\n" + text + ".fi\n" : text);
    }
    for (ArgSpec operand : command.positionalParameters()) {
      if (operand.description().length > 0) {
        item("\\fI" + escape(operand.paramLabel()) + "\\fR", operand);
      }
    }
  }

  private void option(OptionSpec option) {
    String names =
        Stream.of(option.names())
            .map(name -> "\\fB" + escape(name) + "\\fR")
            .collect(joining(", "));
    String label = "\\fI" + escape(option.paramLabel()) + "\\fR";
    if (option.typeInfo().isBoolean()) {
      item(names, option);
    } else {
      item(names + (option.arity().min() == 0 ? " [" + label + "]" : " " + label), option);
    }
  }

  private void item(String heading, ArgSpec argument) {
    page.append(".TP\n").append(heading).append('\n');
    List.of(argument.description()).forEach(line -> page.append(escape(line)).append('\n'));
  }

  /** Keeps dashes and quotes fit to paste, and a leading dot from being taken for a request. */
  private static String escape(String text) {
    String plain = text.replace("\\", "\\e").replace("-", "\\-").replace("'", "\\(aq");
    return plain.startsWith(".") ? "\\&" + plain : plain;
  }
}
