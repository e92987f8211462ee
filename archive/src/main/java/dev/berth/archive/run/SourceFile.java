package dev.berth.archive.run;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.archive.posix.Descriptor;
import dev.berth.archive.posix.FileData;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.posix.LocalStat;
import dev.berth.archive.tree.Metadata;
import dev.berth.archive.tree.SparseData;
import dev.berth.client.FileType;
import dev.berth.client.Name;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoField;
import java.util.concurrent.locks.LockSupport;

/**
 * A local file, other than a directory, that is open to be read as one version. Every change to a
 * file moves its ctime, so a file whose ctime is the same afterwards was read whole.
 */
public final class SourceFile implements AutoCloseable {
  /** A long read looks this often whether it is still worth finishing. */
  private static final int READS_PER_CHECK = 128;

  /** Below this size, a file whose blocks cover its length is not searched for holes. */
  private static final long SMALL_BYTES = 1 << 20;

  /** The file is no longer the version that was opened. */
  public static final class Changed extends BerthException {
    public Changed() {
      super(Errno.ECANCELED, "it changed while it was read; run again when it is at rest");
    }
  }

  private final Descriptor descriptor;
  private final LocalStat stat;

  private SourceFile(Descriptor descriptor, LocalStat stat) {
    this.descriptor = descriptor;
    this.stat = stat;
  }

  /** Looks at an entry that a listing showed. */
  public static LocalStat stat(LocalDirectory directory, Name name) {
    return directory
        .stat(name)
        .filter(stat -> !stat.isDirectory())
        .orElseThrow(() -> new BerthException(Errno.ENOENT, "it vanished before it was read"));
  }

  /** Opens the file that {@code stat} describes. */
  public static SourceFile open(LocalDirectory directory, Name name, LocalStat stat) {
    awaitNextTick(stat);
    boolean regular = stat.type() == FileType.REGULAR;
    return new SourceFile(
        regular ? directory.openToRead(name) : directory.openAttributes(name), stat);
  }

  /** Two changes within one tick of the file system's clock get the same ctime. */
  private static void awaitNextTick(LocalStat stat) {
    while (!isSettled(stat) && stat.changed().isBefore(Instant.now().plus(tick(stat)))) {
      LockSupport.parkNanos(Duration.ofMillis(5).toNanos());
    }
  }

  private static Duration tick(LocalStat stat) {
    boolean wholeSeconds = stat.changed().get(ChronoField.NANO_OF_SECOND) == 0;
    return Duration.ofMillis(wholeSeconds ? 2020 : 20);
  }

  /** Says whether any change from now on is sure to move the ctime. One in the future is not. */
  public static boolean isSettled(LocalStat stat) {
    return stat.changed().isBefore(Instant.now().minus(tick(stat)));
  }

  public LocalStat stat() {
    return stat;
  }

  public Metadata metadata() {
    return Metadata.read(descriptor, stat);
  }

  public boolean hasWriter() {
    return stat.type() == FileType.REGULAR && descriptor.hasWriter();
  }

  /** Fails with {@link Changed} unless all that was read belongs to the version that was opened. */
  public void requireUnchanged() {
    if (!descriptor.stat().isSameVersion(stat)) {
      throw new Changed();
    }
  }

  /** Returns a regular file's bytes. Reading them may fail with {@link Changed}. */
  public SparseData data() {
    FileData file = descriptor.data();
    boolean dense = stat.size() < SMALL_BYTES && stat.allocatedBytes() >= stat.size();
    return new SparseData() {
      private long reads;

      @Override
      public long size() {
        return stat.size();
      }

      @Override
      public long nextData(long offset) {
        return dense ? offset : file.nextData(offset);
      }

      @Override
      public long nextHole(long offset) {
        return dense ? size() : file.nextHole(offset);
      }

      @Override
      public void read(long offset, byte[] bytes, int length) {
        if (++reads % READS_PER_CHECK == 0) {
          requireUnchanged();
        }
        if (!file.read(offset, bytes, length)) {
          throw new Changed();
        }
      }
    };
  }

  @Override
  public void close() {
    descriptor.close();
  }
}
