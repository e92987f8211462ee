package dev.berth.gateway.lifecycle;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;

/** The unit of lifecycle rules, which tests shorten. */
public record Days(Duration length) {
  public static final Days REAL = new Days(Duration.ofDays(1));

  /** Returns when so many days have passed. As in S3, real ones run on to midnight UTC. */
  Instant after(Instant start, long count) {
    Instant end = start.plus(length.multipliedBy(count));
    return equals(REAL) ? end.plus(length).truncatedTo(ChronoUnit.DAYS) : end;
  }

  /** Returns how long it is until more may have come due. */
  Duration untilNextPass(Instant now) {
    return equals(REAL) ? Duration.between(now, after(now, 0)) : length.dividedBy(5);
  }
}
