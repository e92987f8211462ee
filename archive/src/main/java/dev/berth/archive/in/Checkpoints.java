package dev.berth.archive.in;

import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.run.Progress;
import dev.berth.archive.run.Run;
import dev.berth.archive.tree.Races;
import dev.berth.archive.tree.TreePath;
import dev.berth.client.Attributes;
import dev.berth.client.Content;
import dev.berth.client.ContentWriter;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.prt.scratch.Scratch;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The beginnings of huge files, kept in a hidden directory while they are sent, so that the next
 * run can go on from there. A checkpoint shares the blocks that are stored anyway, and becomes
 * durable with the next commit. Thread-safe.
 */
public final class Checkpoints {
  private static final Name DIRECTORY = Name.of("archive-resume");

  /** A smaller file is sent again from its start. */
  private static final long MIN_STEP_BYTES = 16 << 20;

  private static final Duration MAX_STEP = Duration.ofSeconds(30);
  private static final Duration KEPT_FOR = Duration.ofDays(7);
  private static final String SOURCE_VERSION = "archive.source-version";

  private final FileSystem fs;
  private final Run run;
  private final String prefix;
  private final Scratch.SpillMap finished;
  private final long smallBytes;
  private volatile boolean metHugeFile;

  Checkpoints(Run run, FileSystem fs, VolumePath target) {
    this(run, fs, target, MIN_STEP_BYTES);
  }

  /** For a caller who may not use hidden directories, every file counts as small. */
  static Checkpoints none(Run run, FileSystem fs) {
    return new Checkpoints(run, fs, VolumePath.ROOT, Long.MAX_VALUE);
  }

  private Checkpoints(Run run, FileSystem fs, VolumePath target, long smallBytes) {
    this.smallBytes = smallBytes;
    this.run = run;
    this.fs = fs;
    prefix = digest(target.toBytes()) + "-";
    finished = run.newMap();
  }

  /**
   * Returns one file's checkpoints.
   *
   * @param version text that is the same only while the source's bytes are, if there is such
   */
  Trail trail(TreePath path, long size, Supplier<Optional<String>> version) {
    return size <= smallBytes
        ? new Trail(null, size, Optional.empty())
        : new Trail(name(path), size, version.get());
  }

  /** Notes that a file is in the volume, whole. */
  void finish(TreePath path, long size) {
    if (size > smallBytes) {
      finished.put(name(path).bytes(), Bytes.EMPTY);
    }
  }

  private Name name(TreePath path) {
    metHugeFile = true;
    return Name.of(prefix + digest(path.toBytes()));
  }

  /**
   * Removes the checkpoints that are of no more use, once the files that replace them are safe.
   * Looking costs requests, so a run of small files leaves that to a later one.
   */
  void cleanUp() {
    if (!metHugeFile) {
      return;
    }
    boolean complete =
        run.selection().isEverything()
            && run.shard().isEmpty()
            && run.progress().get(Progress.Count.PROBLEMS) == 0;
    Instant expired = Instant.now().minus(KEPT_FOR);
    FileId directory = directoryIn(fs);
    boolean synced = false;
    for (DirectoryEntry entry : fs.entries(directory)) {
      Bytes name = entry.name().bytes();
      if (finished.get(name).isPresent()
          || (complete && name.startsWith(Bytes.utf8(prefix)))
          || entry.stat().changed().isBefore(expired)) {
        if (!synced) {
          fs.sync();
          synced = true;
        }
        remove(fs, directory, entry);
      }
    }
  }

  /** Removes those of any target that were saved before some time, and returns how many. */
  public static long dropOlder(FileSystem fs, Instant limit, boolean dryRun) {
    FileId directory = directoryIn(fs);
    long count = 0;
    for (DirectoryEntry entry : fs.entries(directory)) {
      if (entry.stat().changed().isBefore(limit)) {
        count++;
        if (!dryRun) {
          remove(fs, directory, entry);
        }
      }
    }
    return count;
  }

  private static FileId directoryIn(FileSystem fs) {
    return ServedFileSystem.of(fs).hiddenDirectory(DIRECTORY);
  }

  private static void remove(FileSystem fs, FileId directory, DirectoryEntry entry) {
    // Another archiver may have removed or renewed it.
    Races.tolerating(
        () -> fs.unlink(directory, entry.name(), Expect.unchanged(entry.stat())),
        Errno.ENOENT,
        Errno.ECANCELED);
  }

  private static String digest(Bytes bytes) {
    try {
      byte[] hash = MessageDigest.getInstance("SHA-256").digest(bytes.toArray());
      return HexFormat.of().formatHex(hash, 0, 16);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every Java has SHA-256", e);
    }
  }

  /** The checkpoints of one file. It has none if it is small. Not thread-safe. */
  final class Trail {
    private final @Nullable Name name;
    private final long size;
    private final Optional<String> version;
    private final Optional<Stat> found;
    private long savedBytes;
    private long savedNanos;

    private Trail(@Nullable Name name, long size, Optional<String> version) {
      this.name = name;
      this.size = size;
      this.version = version;
      found = name == null ? Optional.empty() : fs.lookup(directoryIn(fs), name);
    }

    /** Returns a beginning that was read from this very version of the source. */
    Optional<Content> trusted() {
      return found
          .filter(
              stat ->
                  version.isPresent() && version.get().equals(stat.labels().get(SOURCE_VERSION)))
          .map(fs::content);
    }

    /** Returns a beginning of some file at this path, which has to be compared with the source. */
    Optional<Content> untrusted() {
      return found.map(fs::content);
    }

    void startAt(long position) {
      savedBytes = position;
      savedNanos = System.nanoTime();
    }

    /** Saves when it is due. The steps grow with the file, as its list of extents does. */
    void reached(long position, ContentWriter writer) {
      if (name != null
          && position < size
          && (position - savedBytes >= Math.max(MIN_STEP_BYTES, savedBytes / 8)
              || System.nanoTime() - savedNanos >= MAX_STEP.toNanos())) {
        fs.create(
            directoryIn(fs),
            name,
            new NewFile.Regular(writer.content()),
            Attributes.NONE.withMode(0600).withLabel(SOURCE_VERSION, version.orElse("")),
            Expect.ANY);
        startAt(position);
      }
    }
  }
}
