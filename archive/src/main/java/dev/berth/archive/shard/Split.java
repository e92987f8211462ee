package dev.berth.archive.shard;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.Shard;
import dev.berth.client.Attributes;
import dev.berth.client.ContentWriter;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;

/**
 * Makes all shards use the same cuts, however the source changes between their starts. The first
 * one surveys the source and stores the cuts in a note, each ended by NUL; they never change again.
 * Meanwhile it keeps replacing an empty note, so that the others wait and do not survey too.
 */
public final class Split {
  private static final String SOURCE_INODE = "archive.source-inode";
  private static final String SOURCE_BORN = "archive.source-born";
  private static final Duration POLL = Duration.ofMillis(200);
  private static final Duration PULSE = Duration.ofSeconds(2);

  /** A surveyor that is silent for this long has probably died. If not, only work is wasted. */
  private static final Duration PATIENCE = Duration.ofSeconds(10);

  private final Run run;
  private final LocalDirectory source;
  private final Shard shard;
  private final Note note;
  private long pulseNanos = System.nanoTime();

  private Split(Run run, LocalDirectory source, Shard shard, Note note) {
    this.run = run;
    this.source = source;
    this.shard = shard;
    this.note = note;
  }

  /** Returns a shard's share. It fails with EINVAL if the cuts were made for another source. */
  public static Share join(
      Run run, LocalDirectory source, Shard shard, FileSystem fs, FileId target) {
    Name name = Name.of("split-" + shard.count() + "-" + shard.split());
    Split split = new Split(run, source, shard, new Note(fs, Note.directoryOf(fs, target), name));
    return Share.of(split.read(split.await()), shard.index());
  }

  /** Returns the share that a new split would give a shard, and stores nothing. */
  public static Share preview(Run run, LocalDirectory source, Shard shard) {
    return Share.of(Survey.cut(run, source, shard.count(), () -> {}), shard.index());
  }

  private Stat await() {
    Optional<FileId> lastPulse = Optional.empty();
    while (true) {
      Optional<Stat> seen = note.read();
      if (isFinal(seen)) {
        return seen.orElseThrow();
      }
      if (!seen.map(Stat::id).equals(lastPulse)) {
        lastPulse = seen.map(Stat::id);
        pulseNanos = System.nanoTime();
      }
      if ((seen.isEmpty() || isOlderThan(PATIENCE))
          && note.replace(seen, NewFile.EMPTY, Attributes.NONE)) {
        store(Survey.cut(run, source, shard.count(), this::pulse));
      } else {
        LockSupport.parkNanos(POLL.toNanos());
      }
    }
  }

  private void pulse() {
    if (isOlderThan(PULSE)) {
      pulseNanos = System.nanoTime();
      writeUnlessFinal(NewFile.EMPTY, Attributes.NONE);
    }
  }

  private void store(List<Bytes> cuts) {
    try (ContentWriter writer = note.fs().newContent(ContentWriter.Urgency.IMMEDIATE)) {
      for (Bytes cut : cuts) {
        writer.write(cut.toArray());
        writer.write(new byte[1]);
      }
      writeUnlessFinal(
          new NewFile.Regular(writer.content()),
          Attributes.NONE
              .withLabel(SOURCE_INODE, sourceInode())
              .withLabel(SOURCE_BORN, sourceBorn().orElse("")));
    }
  }

  private void writeUnlessFinal(NewFile file, Attributes attributes) {
    Optional<Stat> seen;
    do {
      seen = note.read();
    } while (!isFinal(seen) && !note.replace(seen, file, attributes));
  }

  private List<Bytes> read(Stat stored) {
    // Shards of different trees would each leave files out, and with --delete delete others'.
    if (!isOfThisSource(stored.labels())) {
      throw new BerthException(
          Errno.EINVAL,
          "the split '"
              + shard.split()
              + "' was made from another directory; drop --shard if each node has"
              + " its own source, or give all shards a new --split");
    }
    try (InputStream cuts = note.fs().content(stored).stream()) {
      return Bytes.of(cuts.readAllBytes()).split('\0').subList(0, shard.count());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * The inode number is not enough: the tops of the nodes' own disks all have the same. Not every
   * client of a shared file system knows the time of birth.
   */
  private boolean isOfThisSource(Map<String, String> labels) {
    return sourceInode().equals(labels.get(SOURCE_INODE))
        && sourceBorn()
            .map(born -> born.equals(labels.getOrDefault(SOURCE_BORN, born)))
            .orElse(true);
  }

  private Optional<String> sourceBorn() {
    return source.stat().born().filter(Instant.EPOCH::isBefore).map(Instant::toString);
  }

  /** Unlike the device's number, this is the same on every client of a shared file system. */
  private String sourceInode() {
    return Long.toUnsignedString(source.stat().identity().inode());
  }

  private boolean isOlderThan(Duration age) {
    return System.nanoTime() - pulseNanos > age.toNanos();
  }

  private static boolean isFinal(Optional<Stat> note) {
    return note.filter(found -> found.size() > 0).isPresent();
  }
}
