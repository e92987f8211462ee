package dev.berth.cli;

import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Map;

/** How a message goes to standard error. Either way it is one line, with no secret in it. */
enum LogFormat {
  TEXT,
  JSON;

  /** Text leaves out the level and the fields, and has a {@code stack} on lines of its own. */
  String line(String level, String message, Map<String, String> fields) {
    if (this == TEXT) {
      return Secrets.hide("berth: " + Text.safe(message) + "\n" + fields.getOrDefault("stack", ""));
    }
    Json line =
        new Json()
            .put("time", Instant.now().truncatedTo(ChronoUnit.MILLIS).toString())
            .put("level", level)
            .put("message", Secrets.hide(message));
    fields.forEach((name, value) -> line.put(name, Secrets.hide(value)));
    return line + "\n";
  }
}
