package dev.berth.gateway.keys;

import dev.berth.client.Retention;
import java.time.Instant;
import java.time.Period;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;

/** The protection that a bucket gives each new object that asks for none. */
public record DefaultRetention(Retention.Mode mode, Period period) {
  static DefaultRetention parse(String text) {
    String[] halves = text.split(" ", 2);
    return new DefaultRetention(Retention.Mode.valueOf(halves[0]), Period.parse(halves[1]));
  }

  String text() {
    return mode + " " + period;
  }

  Retention applyTo(Retention asked, Instant now) {
    Instant until =
        now.truncatedTo(ChronoUnit.MILLIS).atOffset(ZoneOffset.UTC).plus(period).toInstant();
    return asked.mode() == Retention.Mode.NONE
        ? new Retention(mode, until, asked.legalHold())
        : asked;
  }
}
