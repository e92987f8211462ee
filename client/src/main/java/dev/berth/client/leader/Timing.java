package dev.berth.client.leader;

import dev.berth.client.VolumeOptions;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.random.RandomGenerator;

/**
 * How long a node waits for things.
 *
 * @param commitDelay how long a change may stay uncommitted at its leader
 * @param patience how long a request may take in all
 */
public record Timing(Duration commitDelay, Duration leasePeriod, Duration patience) {
  /** Half the commit interval is left to open files, whose writes take two steps. */
  public static Timing of(VolumeOptions options) {
    return new Timing(
        options.commitInterval().dividedBy(2),
        options.leasePeriod(),
        options.storePatience().plus(options.leasePeriod().multipliedBy(4)));
  }

  /** Returns how long an open file may keep a write: well within the lease that allows it. */
  public Duration writeBackDelay() {
    return Collections.min(List.of(commitDelay, leasePeriod.dividedBy(8)));
  }

  /** Returns a random pause before another attempt, at most a tenth of the lease period. */
  public Duration backOff(int attempts, RandomGenerator random) {
    long mostNanos = Math.min(leasePeriod.toNanos() / 10, 250_000L << Math.min(attempts, 20));
    return Duration.ofNanos(mostNanos / 2 + random.nextLong(mostNanos / 2));
  }
}
