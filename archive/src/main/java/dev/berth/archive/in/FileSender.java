package dev.berth.archive.in;

import dev.berth.Bytes;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.posix.LocalStat;
import dev.berth.archive.run.Entry;
import dev.berth.archive.run.InodeLocks;
import dev.berth.archive.run.Labels;
import dev.berth.archive.run.Progress.Count;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.SourceFile;
import dev.berth.archive.tree.Metadata;
import dev.berth.archive.tree.Scratch;
import dev.berth.client.Attributes;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Stat;
import java.nio.ByteBuffer;
import java.util.Optional;

/** Brings one local file's stored copy up to date, under all its names. Thread-safe. */
final class FileSender {
  private static final int MAX_READS = 3;

  private final Run run;
  private final FileSystem fs;
  private final Checkpoints checkpoints;
  private final boolean moving;
  private final InodeLocks locks = new InodeLocks();

  /** For each local file with several names, the stored file that its first name led to. */
  private final Scratch.SpillMap copies;

  /** A file to send: where it is, and where it goes. */
  record Job(LocalDirectory from, TargetDirectory to, Entry entry) {}

  private record Sent(LocalStat source, FileId copy) {}

  FileSender(Run run, FileSystem fs, Checkpoints checkpoints, boolean moving) {
    this.run = run;
    this.fs = fs;
    this.checkpoints = checkpoints;
    this.moving = moving;
    copies = run.newMap();
  }

  void send(Job job) {
    LocalStat source = SourceFile.stat(job.from(), job.entry().name());
    if (source.links() == 1) {
      sendAtRest(job, source);
    } else {
      locks.holding(source.identity(), () -> sendOrLink(job, source));
    }
    checkpoints.finish(job.entry().path(), source.size());
  }

  private void sendOrLink(Job job, LocalStat source) {
    Optional<FileId> copy = copies.get(key(source)).map(FileSender::decode);
    if (copy.isEmpty()) {
      Sent sent = sendAtRest(job, source);
      copies.put(key(sent.source()), encode(sent.copy()));
    } else if (job.entry()
        .stored()
        .filter(was -> was.id().number() == copy.get().number())
        .isPresent()) {
      run.progress().skipped(source.size());
    } else {
      job.entry()
          .stored()
          .filter(was -> !Labels.wasMovedFrom(was, source))
          .ifPresent(Pruner::requireOtherCopy);
      job.to().link(job.entry().name(), copy.get());
      run.progress().file(0);
      run.progress().add(Count.BYTES_COVERED, source.size());
    }
  }

  /** Reads the file again if it changes meanwhile. A torn copy never gets a name. */
  private Sent sendAtRest(Job job, LocalStat firstSeen) {
    Optional<Stat> current = job.entry().stored().filter(was -> Labels.isCurrent(was, firstSeen));
    if (current.isPresent()) {
      if (moving && !Labels.isMoved(current.get())) {
        fs.setAttributes(current.get().id(), Labels.withMoved(Attributes.NONE, firstSeen));
      }
      run.progress().skipped(firstSeen.size());
      return new Sent(firstSeen, current.get().id());
    }
    LocalStat source = firstSeen;
    for (int reads = 1; ; reads++) {
      try (SourceFile file = SourceFile.open(job.from(), job.entry().name(), source)) {
        return new Sent(source, sendVersion(job, file));
      } catch (SourceFile.Changed e) {
        if (reads == MAX_READS) {
          throw e;
        }
        source = SourceFile.stat(job.from(), job.entry().name());
      }
    }
  }

  private FileId sendVersion(Job job, SourceFile file) {
    LocalStat source = file.stat();
    boolean settled = SourceFile.isSettled(source);
    Metadata wanted = file.metadata();
    Optional<Stat> earlier = job.entry().stored();
    Checkpoints.Trail trail =
        checkpoints.trail(
            job.entry().path(),
            wanted.size(),
            () -> settled ? Optional.of(version(source)) : Optional.empty());
    Upload upload =
        wanted.isRegular()
            ? Upload.of(
                run,
                fs,
                run.metered(file.data()),
                earlier.filter(was -> Metadata.of(was).resembles(wanted)),
                trail)
            : Upload.of(wanted, earlier);
    file.requireUnchanged();
    earlier
        .filter(was -> !upload.sameAsBefore() && !Labels.wasMovedFrom(was, source))
        .ifPresent(Pruner::requireOtherCopy);

    Attributes attributes = Labels.withSource(wanted.toAttributes(), source, settled);
    attributes = Labels.withChecksum(attributes, upload.checksum());
    attributes = moving ? Labels.withMoved(attributes, source) : attributes;
    Optional<Stat> copy = Optional.empty();
    if (upload.sameAsBefore() && Labels.isFromInode(earlier.orElseThrow(), source)) {
      copy = updateInPlace(earlier.orElseThrow(), attributes);
    }
    if (copy.isEmpty()) {
      copy = Optional.of(job.to().create(job.entry().name(), upload.file(), attributes));
    }

    if (upload.sameAsBefore() && Metadata.of(earlier.orElseThrow()).matches(wanted)) {
      run.progress().add(Count.UNCHANGED, 1);
    } else {
      run.progress().file(upload.sameAsBefore() ? 0 : wanted.size());
    }
    return copy.orElseThrow().id();
  }

  /**
   * Keeps the stored file's other names, unless someone has written to it since it was compared.
   */
  private Optional<Stat> updateInPlace(Stat stored, Attributes attributes) {
    return Optional.of(fs.setAttributes(stored.id(), attributes))
        .filter(updated -> updated.contentVersion() == stored.contentVersion());
  }

  private static String version(LocalStat source) {
    return source.identity().inode()
        + " "
        + source.size()
        + " "
        + source.modified()
        + " "
        + source.changed();
  }

  /** With the ctime in it, a file that takes over a freed inode number is not taken for a link. */
  private static Bytes key(LocalStat source) {
    return source.identity().toBytes().concat(Bytes.utf8(source.changed().toString()));
  }

  private static Bytes encode(FileId id) {
    return Bytes.of(ByteBuffer.allocate(8).putLong(id.number()).array()).concat(id.origin());
  }

  private static FileId decode(Bytes bytes) {
    return new FileId(ByteBuffer.wrap(bytes.toArray()).getLong(), bytes.slice(8, bytes.length()));
  }
}
