package dev.berth.archive.in;

import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.posix.LocalStat;
import dev.berth.archive.run.Entry;
import dev.berth.archive.run.InodeLocks;
import dev.berth.archive.run.Labels;
import dev.berth.archive.run.Progress.Count;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.SourceFile;
import dev.berth.archive.shard.CrossLinks;
import dev.berth.archive.tree.FileIds;
import dev.berth.archive.tree.Metadata;
import dev.berth.archive.tree.Races;
import dev.berth.client.Attributes;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Stat;
import dev.berth.prt.scratch.Scratch;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;

/** Brings one local file's stored copy up to date, under all its names. Thread-safe. */
final class FileSender {
  private static final int MAX_READS = 3;

  private final Run run;
  private final FileSystem fs;
  private final Checkpoints checkpoints;
  private final CrossLinks links;
  private final boolean moving;
  private final InodeLocks locks = new InodeLocks();

  /** For each local file with several names, the stored file that its first name led to. */
  private final Scratch.SpillMap copies;

  /** A file to send: where it is, and where it goes. */
  record Job(LocalDirectory from, TargetDirectory to, Entry entry) {}

  private record Sent(LocalStat source, FileId copy) {}

  FileSender(Run run, FileSystem fs, Checkpoints checkpoints, CrossLinks links, boolean moving) {
    this.links = links;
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
    Optional<FileId> copy = copies.get(key(source)).map(FileIds::decode);
    Sent sent =
        copy.isPresent() && link(job, source, copy.get())
            ? new Sent(source, copy.get())
            : sendAtRest(job, source);
    copies.put(key(sent.source()), FileIds.encode(sent.copy()));
    if (run.shard().isPresent()) {
      links.stored(sent.source(), sent.copy());
    }
  }

  /** Returns false if the copy has gone, as when another node has archived a file of its name. */
  private boolean link(Job job, LocalStat source, FileId copy) {
    if (job.entry().stored().filter(was -> was.id().number() == copy.number()).isPresent()) {
      run.progress().skipped(source.size());
      return true;
    }
    job.entry()
        .stored()
        .filter(was -> !Labels.wasMovedFrom(was, source))
        .ifPresent(Pruner::requireOtherCopy);
    Supplier<Stat> linking =
        () -> place(job, expect -> job.to().link(job.entry().name(), copy, expect));
    if (Races.unless(linking, Errno.ESTALE).isEmpty()) {
      return false;
    }
    run.progress().file(0);
    run.progress().add(Count.BYTES_COVERED, source.size());
    return true;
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
      Attributes all = attributes;
      copy =
          Optional.of(
              place(
                  job, expect -> job.to().create(job.entry().name(), upload.file(), all, expect)));
    }

    if (upload.sameAsBefore() && Metadata.of(earlier.orElseThrow()).matches(wanted)) {
      run.progress().add(Count.UNCHANGED, 1);
    } else {
      run.progress().file(upload.sameAsBefore() ? 0 : wanted.size());
    }
    return copy.orElseThrow().id();
  }

  /** Since the listing, another node may have moved a file's only copy to this name. */
  private static Stat place(Job job, Function<Expect, Stat> make) {
    if (job.entry().stored().isEmpty()) {
      Optional<Stat> made = Races.unless(() -> make.apply(Expect.ABSENT), Errno.EEXIST);
      if (made.isPresent()) {
        return made.get();
      }
      job.to().lookup(job.entry().name()).ifPresent(Pruner::requireOtherCopy);
    }
    return make.apply(Expect.ANY);
  }

  /**
   * Keeps the stored file's other names, unless someone has written to it since it was compared.
   */
  private Optional<Stat> updateInPlace(Stat stored, Attributes attributes) {
    return Races.unless(() -> fs.setAttributes(stored.id(), attributes), Errno.ESTALE)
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
}
