package dev.berth.archive.shard;

import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.posix.LocalStat;
import dev.berth.archive.run.Labels;
import dev.berth.archive.run.Run;
import dev.berth.archive.tree.FileIds;
import dev.berth.archive.tree.Races;
import dev.berth.archive.tree.TreePath;
import dev.berth.client.Attributes;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import dev.berth.prt.scratch.Scratch;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Makes one stored file of a local one whose names are in several shards. Each shard stores a copy,
 * and at its end offers it in a note named after the local inode. The first offer stands, and the
 * other shards point their names at it. Thread-safe.
 */
public final class CrossLinks {
  private static final String COPY = "archive.copy";

  private final Run run;
  private final FileSystem fs;

  /** Where each local file system starts. Device numbers differ from node to node. */
  private final Map<Long, Integer> mounts = new ConcurrentHashMap<>();

  /** By the name of its note: how many of a file's names have not been met, and its copy. */
  private final Scratch.SpillMap files;

  /** For each of this shard's copies that has lost, the winner. */
  private final Scratch.SpillMap winners;

  private volatile boolean anyLost;

  public CrossLinks(Run run, FileSystem fs) {
    this.run = run;
    this.fs = fs;
    files = run.newMap();
    winners = run.newMap();
  }

  /** Notes a directory before its entries. */
  public void entered(TreePath path, LocalStat directory) {
    mounts.computeIfAbsent(
        directory.identity().fileSystem(), device -> Arrays.hashCode(path.toBytes().toArray()));
  }

  /** Notes one stored name of a file that has several. */
  public synchronized void stored(LocalStat source, FileId copy) {
    LocalStat.Identity identity = source.identity();
    Bytes name =
        Bytes.utf8(
            "link-%x-%x"
                .formatted(mounts.getOrDefault(identity.fileSystem(), 0), identity.inode()));
    long unmet = files.get(name).map(CrossLinks::unmet).orElse(source.links()) - 1;
    files.put(
        name,
        Bytes.of(ByteBuffer.allocate(Long.BYTES).putLong(unmet).array())
            .concat(FileIds.encode(copy)));
  }

  /** Offers each copy that may have names elsewhere, and says whether any has lost. */
  public boolean settle(FileId target) {
    FileId notes = Note.directoryOf(fs, target);
    // Another node can find only what is committed.
    fs.sync();
    for (Iterator<Bytes> names = files.keys(); names.hasNext(); ) {
      Bytes name = names.next();
      Bytes file = files.get(name).orElseThrow();
      if (unmet(file) > 0) {
        FileId copy = FileIds.decode(file.slice(Long.BYTES, file.length()));
        run.window()
            .submit(
                () -> find(copy).ifPresent(own -> offer(new Note(fs, notes, new Name(name)), own)));
      }
    }
    run.window().drain();
    return anyLost;
  }

  /** Returns the file that must take a stored one's place, once all is {@link #settle}d. */
  public Optional<FileId> winnerOver(Stat copy) {
    return winners.get(FileIds.encode(copy.id())).map(FileIds::decode);
  }

  /** An offer is void once its copy has gone, or is of another version of the source. */
  private void offer(Note note, Stat own) {
    Attributes offer =
        Attributes.NONE.withLabel(
            COPY, HexFormat.of().formatHex(FileIds.encode(own.id()).toArray()));
    Optional<Stat> seen;
    Optional<Stat> standing;
    do {
      seen = note.read();
      standing =
          seen.map(earlier -> HexFormat.of().parseHex(earlier.labels().getOrDefault(COPY, "")))
              .flatMap(id -> find(FileIds.decode(Bytes.of(id))))
              .filter(other -> Labels.areTwins(own, other));
    } while (standing.isEmpty() && !note.replace(seen, NewFile.EMPTY, offer));
    if (standing.isPresent() && standing.get().id().number() != own.id().number()) {
      winners.put(FileIds.encode(own.id()), FileIds.encode(standing.get().id()));
      anyLost = true;
    }
  }

  private Optional<Stat> find(FileId file) {
    return Races.unless(() -> fs.stat(file), Errno.ESTALE);
  }

  private static long unmet(Bytes file) {
    return ByteBuffer.wrap(file.toArray()).getLong();
  }
}
