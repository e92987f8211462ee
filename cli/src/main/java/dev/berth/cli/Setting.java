package dev.berth.cli;

import static java.util.Comparator.comparing;

import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import picocli.CommandLine.Model.OptionSpec;

/**
 * A default for a flag.
 *
 * @param flag the long name, with its dashes
 * @param origin where it was set, for messages: a variable, or a file and line
 */
record Setting(String flag, String value, String origin) {

  /** Returns this as a word of the command line. */
  String asArgument(OptionSpec option) {
    if (value.isEmpty()) {
      throw new UsageException(origin + ": the value is missing");
    }
    String word = value.toLowerCase(Locale.ROOT);
    boolean isSwitch = option.typeInfo().isBoolean();
    if (List.of("true", "yes", "on").contains(word) && option.arity().min() == 0) {
      return flag + "=" + (isSwitch ? "true" : option.fallbackValue());
    }
    return flag + "=" + (isSwitch && List.of("no", "off").contains(word) ? "false" : value);
  }

  /**
   * Says where a flag came from that a command complains of. Of several, it takes one whose value
   * the complaint quotes.
   */
  static String blame(String complaint, List<Setting> settings) {
    return settings.stream()
        .filter(setting -> Pattern.compile(setting.flag + "(?![\\w-])").matcher(complaint).find())
        .min(
            comparing((Setting setting) -> !complaint.contains("'" + setting.value + "'"))
                .thenComparing(setting -> complaint.indexOf(setting.flag)))
        .map(setting -> setting.origin + ": " + complaint)
        .orElse(complaint);
  }
}
