package dev.berth.archive.run;

import dev.berth.Bytes;
import java.util.List;
import java.util.Optional;

/**
 * What a run covers and how fast it goes.
 *
 * @param excludes patterns of entries to leave alone; see {@link Glob}
 * @param only the paths to cover, with all below them, if not the whole tree. It is read once.
 * @param bytesPerSecond the most file data to move, before compression; zero for no limit
 * @param embeddedStore the volume's own directory, if its store is local. No run enters it.
 * @param threads how many files to work on at once
 * @param shard which of several runs this is, if they archive one tree together
 */
public record Settings(
    List<Bytes> excludes,
    Optional<Iterable<Bytes>> only,
    boolean dryRun,
    long bytesPerSecond,
    Optional<Bytes> embeddedStore,
    int threads,
    Optional<Shard> shard) {

  /** A worker also waits, for the disk and for the store, so there are more than cores. */
  public static final int DEFAULT_THREADS =
      Math.min(32, 2 * Runtime.getRuntime().availableProcessors());

  public Settings {
    excludes = List.copyOf(excludes);
  }
}
