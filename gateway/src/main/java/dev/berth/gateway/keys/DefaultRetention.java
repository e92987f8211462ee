package dev.berth.gateway.keys;

import dev.berth.client.serving.Retention;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;

/** The protection that a bucket gives each new object that asks for none. */
public record DefaultRetention(Retention.Mode mode, long count, ChronoUnit unit) {
  static DefaultRetention parse(String text) {
    String[] words = text.split(" ", 3);
    return new DefaultRetention(
        Retention.Mode.valueOf(words[0]), Long.parseLong(words[1]), ChronoUnit.valueOf(words[2]));
  }

  String text() {
    return mode + " " + count + " " + unit.name();
  }

  Retention applyTo(Retention asked, Instant now) {
    Instant until =
        now.truncatedTo(ChronoUnit.MILLIS).atOffset(ZoneOffset.UTC).plus(count, unit).toInstant();
    return asked.mode() == Retention.Mode.NONE
        ? new Retention(mode, until, asked.legalHold())
        : asked;
  }
}
