package dev.berth.archive.shard;

import dev.berth.Bytes;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.posix.PosixException;
import dev.berth.archive.run.Entry;
import dev.berth.archive.run.LocalVisit;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.Walk;
import dev.berth.client.Name;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

/** Weighs the entries of a local tree, to choose its {@link Cuts}. It opens no file. */
final class Survey {
  /** An entry takes about as long to archive as so many bytes do. */
  private static final long ENTRY_BYTES = 32 << 10;

  private final Run run;
  private final Cuts cuts;
  private final Runnable onProgress;

  private Survey(Run run, Cuts cuts, Runnable onProgress) {
    this.run = run;
    this.cuts = cuts;
    this.onProgress = onProgress;
  }

  static List<Bytes> cut(Run run, LocalDirectory source, int shards, Runnable onProgress) {
    Survey survey = new Survey(run, new Cuts(shards), onProgress);
    LocalVisit weighing =
        new LocalVisit(run, survey::weighDirectory, survey::weighFile, run.window()::afterwards);
    Walk.quietly(run, weighing.of(source), () -> true);
    run.window().drain();
    return survey.cuts.choose();
  }

  private void add(Entry entry, long bytes) {
    cuts.add(entry, ENTRY_BYTES + bytes);
    onProgress.run();
  }

  private void weighDirectory(Entry entry) {
    run.window().afterwards(() -> add(entry, 0));
  }

  /** On a shared file system each look is a round trip, so the workers take them. */
  private void weighFile(LocalDirectory parent, Entry entry) {
    AtomicLong bytes = new AtomicLong();
    run.window().submit(() -> bytes.set(dataBytes(parent, entry.name())));
    run.window().afterwards(() -> add(entry, bytes.get()));
  }

  private static long dataBytes(LocalDirectory parent, Name name) {
    try {
      return parent.stat(name).map(stat -> Math.min(stat.size(), stat.allocatedBytes())).orElse(0L);
    } catch (PosixException namedByItsShard) {
      return 0;
    }
  }
}
