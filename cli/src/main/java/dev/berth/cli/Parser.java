package dev.berth.cli;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.UnmatchedArgumentException;

/** Turns a command line, the environment and the configuration file into a command to run. */
final class Parser {
  /** What the user asked for. */
  sealed interface Request {}

  /** Help or the version. */
  record Print(String text) implements Request {}

  /** A command, with the defaults that were applied to it. */
  record Run(Subcommand command, GlobalFlags flags, List<Setting> defaults) implements Request {}

  private static final Map<String, String> VARIABLES =
      Map.of(
          "--store",
          "BERTH_STORE",
          "--store-endpoint",
          "BERTH_STORE_ENDPOINT",
          "--advertise",
          "BERTH_ADVERTISE");

  static {
    // Picocli would search every jar for Groovy, and load converters that no flag needs.
    System.setProperty("picocli.disable.closures", "true");
    System.setProperty("picocli.converters.excludes", "java\\.(sql|time)\\..*");
  }

  private final String name;
  private final GlobalFlags flags = new GlobalFlags();
  private final CommandLine picocli;

  private Parser(String name) {
    this.name = name;
    picocli = new CommandLine(Commands.typeOf(name));
    picocli.setCommandName("berth " + name).addMixin("global", flags);
    CommandSpec spec = picocli.getCommandSpec();
    String[] help =
        spec.findOption('h') == null ? new String[] {"-h", "--help"} : new String[] {"--help"};
    spec.addOption(OptionSpec.builder(help).usageHelp(true).hidden(true).build());
    picocli.setExpandAtFiles(false).setOverwrittenOptionsAllowed(true);
    Converters.register(picocli);
  }

  /** Returns a command's flags, the global ones too, and its operands. */
  static CommandSpec specOf(String name) {
    return new Parser(name).picocli.getCommandSpec();
  }

  /** Fails with {@link UsageException}. */
  static Request parse(List<String> arguments, Terminal terminal) {
    List<String> rest = new ArrayList<>(arguments);
    Optional<String> name = takeName(rest);
    if (name.equals(Optional.of("help"))) {
      name = takeName(rest);
      rest.add(0, "--help");
    }
    if (name.isPresent()) {
      return new Parser(name.get()).parseWithDefaults(rest, terminal);
    } else if (rest.contains("--version")) {
      return new Print(Help.version());
    } else if (rest.contains("--help") || rest.contains("-h")) {
      return new Print(Help.overview());
    }
    throw new UsageException("no command was given; see 'berth --help'");
  }

  /** Removes the first word that is neither a flag nor a global flag's value. */
  private static Optional<String> takeName(List<String> arguments) {
    for (int i = 0; i < arguments.size(); i++) {
      if (!arguments.get(i).startsWith("-")) {
        return Optional.of(arguments.remove(i));
      }
      OptionSpec flag =
          CommandSpec.forAnnotatedObject(new GlobalFlags()).optionsMap().get(arguments.get(i));
      i += flag == null ? 0 : flag.arity().min();
    }
    return Optional.empty();
  }

  private Request parseWithDefaults(List<String> arguments, Terminal terminal) {
    ParseResult given = parse(arguments, List.of());
    if (given.isUsageHelpRequested()) {
      return new Print(Help.of(picocli));
    }
    List<Setting> defaults = defaults(terminal);
    defaults.removeIf(setting -> given.hasMatchedOption(setting.flag()));
    Parser complete = this;
    if (!defaults.isEmpty()) {
      complete = new Parser(name);
      complete.parse(arguments, defaults);
    }
    return new Run(complete.picocli.getCommand(), complete.flags, defaults);
  }

  private List<Setting> defaults(Terminal terminal) {
    List<Setting> settings = new ArrayList<>();
    Optional<Path> config =
        Optional.ofNullable(flags.config)
            .or(() -> terminal.variable("BERTH_CONFIG").map(Parser::localPath));
    config.ifPresent(file -> settings.addAll(ConfigFile.read(file, name)));
    if (terminal.variable(Passphrases.VARIABLE).isPresent()) {
      settings.removeIf(setting -> setting.flag().equals("--passphrase-file"));
    }
    VARIABLES.forEach(
        (flag, variable) -> {
          Optional<String> value = terminal.variable(variable);
          if (value.isPresent()) {
            settings.removeIf(setting -> setting.flag().equals(flag));
            settings.add(new Setting(flag, value.get(), variable));
          }
        });
    return settings;
  }

  private ParseResult parse(List<String> arguments, List<Setting> defaults) {
    List<String> all = new ArrayList<>();
    Map<OptionSpec, Setting> seen = new HashMap<>();
    for (Setting setting : defaults) {
      OptionSpec option = picocli.getCommandSpec().findOption(setting.flag());
      Setting earlier = seen.put(option, setting);
      if (earlier != null && !option.isMultiValue() && !earlier.value().equals(setting.value())) {
        throw new UsageException(
            "%s: %s has another value at %s; drop one"
                .formatted(setting.origin(), setting.flag(), earlier.origin()));
      }
      all.add(setting.asArgument(option));
    }
    all.addAll(arguments);
    try {
      return picocli.parseArgs(all.toArray(String[]::new));
    } catch (ParameterException e) {
      throw new UsageException(explain(e, defaults));
    }
  }

  private String explain(ParameterException failure, List<Setting> defaults) {
    String help = "see 'berth " + name + " --help'";
    if (failure instanceof UnmatchedArgumentException unmatched) {
      String word = unmatched.getUnmatched().get(0);
      if (!unmatched.isUnknownOption()) {
        return whyNoOperand(word).orElse("'" + word + "' is one argument too many") + "; " + help;
      }
      String flag = word.replaceFirst("=.*", "");
      List<String> known =
          picocli.getCommandSpec().optionsMap().keySet().stream()
              .filter(candidate -> candidate.length() > 2)
              .toList();
      return name + " has no flag '" + flag + "'; " + Text.suggest(flag, known, help);
    }
    String message =
        String.valueOf(failure.getMessage())
            .replaceFirst("positional parameter at index \\S+ \\((.*?)\\)", "$1");
    String problem = Character.toLowerCase(message.charAt(0)) + message.substring(1);
    return defaults.stream()
        .filter(setting -> isFlag(failure.getArgSpec(), setting.flag()))
        .filter(setting -> setting.value().equals(failure.getValue()))
        .findFirst()
        .map(setting -> setting.origin() + ": " + problem)
        .orElse(problem.contains(";") ? problem : problem + "; " + help);
  }

  /** Picocli ends a list of operands at the first that it cannot convert, and drops the reason. */
  private Optional<String> whyNoOperand(String word) {
    try {
      for (ArgSpec operands : picocli.getCommandSpec().positionalParameters()) {
        if (operands.isMultiValue() && operands.converters().length > 0) {
          operands.converters()[0].convert(word);
        }
      }
      return Optional.empty();
    } catch (Exception e) {
      return Optional.ofNullable(e.getMessage());
    }
  }

  private static boolean isFlag(ArgSpec spec, String flag) {
    return spec instanceof OptionSpec option && List.of(option.names()).contains(flag);
  }

  private static Path localPath(String text) {
    return Arguments.localPath(Arguments.decode(text));
  }
}
