package dev.berth.cli.upkeep;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.Credentials;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.client.serving.ServedVolume;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/**
 * Gives one of any number of servers a turn each period: the one that replaces a hidden file, once
 * that is a period old. So the schedule also outlasts restarts. Nothing but the rate depends on
 * clocks.
 */
record Turns(ServedVolume volume, Duration period, Clock clock) {
  private static final Name DIRECTORY = Name.of("upkeep");
  private static final Name FILE = Name.of("last-gc");

  /** Returns nothing if the turn is this caller's, and else when it is worth asking again. */
  Optional<Duration> take() {
    ServedFileSystem files = volume.fileSystem(Credentials.ROOT);
    FileId directory = files.hiddenDirectory(DIRECTORY);
    Optional<Stat> last = files.lookup(directory, FILE);
    Instant now = clock.instant();
    Duration age = last.map(it -> Duration.between(it.modified(), now)).orElse(period);
    // A time far in the future comes from a wrong clock, and must not stop the schedule.
    if (age.abs().compareTo(period) < 0) {
      return Optional.of(period.minus(age));
    }
    try {
      Expect expect = last.map(Expect::unchanged).orElse(Expect.ABSENT);
      files.create(directory, FILE, NewFile.EMPTY, Attributes.NONE.withModified(now), expect);
      files.sync();
      return Optional.empty();
    } catch (BerthException e) {
      if (e.errno() != Errno.EEXIST && e.errno() != Errno.ECANCELED) {
        throw e;
      }
      return Optional.of(period);
    }
  }
}
