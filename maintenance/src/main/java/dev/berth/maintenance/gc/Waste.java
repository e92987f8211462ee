package dev.berth.maintenance.gc;

import dev.berth.Bytes;
import dev.berth.client.leader.StoredDirectory;
import dev.berth.client.node.Backstage;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.maintenance.image.Window;
import dev.berth.metatable.Ledger;
import dev.berth.metatable.Run;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.scratch.Scratch;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * The directories of the live tree whose tables or journals are mostly dead. Only their leaders can
 * rewrite them, and only a later cut can free what they had.
 */
final class Waste {
  private static final int AT_ONCE = 32;

  /** Less than this is not worth the requests. */
  private static final int MIN_DEAD_ROWS = 64;

  private static final long SHARED = Long.MAX_VALUE / 4;

  private final Backstage backstage;
  private final Scheduler scheduler;

  /** For each birth table, about how many of its rows may still be seen. */
  private final Scratch.SpillMap liveRows;

  private final Scratch.SpillMap onBirthTable;
  private final Scratch.SpillMap bloated;
  private final Scratch.SpillMap removed;

  Waste(Backstage backstage, Scratch scratch) {
    this.backstage = backstage;
    this.scheduler = backstage.scheduler();
    this.liveRows = scratch.newMap();
    this.onBirthTable = scratch.newMap();
    this.bloated = scratch.newMap();
    this.removed = scratch.newMap();
  }

  /** An entry has two rows, and so has the directory itself. */
  void weigh(StoredDirectory directory) {
    DirectoryId id = directory.id();
    long rows = 2 + 2 * Math.max(0, directory.inode().map(inode -> inode.body().size()).orElse(0L));
    List<Run> runs = directory.rows().runs();
    int recent = directory.rows().recent().size();
    long stored = recent;
    for (Run run : runs) {
      for (Run.Part part : run.parts()) {
        if (part.table().equals(id.birthTable())) {
          count(part.table(), rows);
          onBirthTable.put(id.toBytes(), Bytes.EMPTY);
        } else {
          stored += rowsIn(part.table());
        }
      }
    }
    if ((runs.size() > 1 || recent > 0)
        && isMostlyDead(stored, rows)
        && !directory.olderVersions().iterator().hasNext()
        && directory.inode().isPresent()) {
      bloated.put(id.toBytes(), Bytes.EMPTY);
    }
  }

  /** Notes tables that a snapshot or job keeps anyway. */
  void share(List<Run> runs) {
    runs.forEach(run -> run.parts().forEach(part -> count(part.table(), SHARED)));
  }

  /** Notes a removed directory that still needs more than one segment. */
  void bury(DirectoryId directory) {
    removed.put(directory.toBytes(), Bytes.EMPTY);
  }

  /** Has the leaders rewrite them all, and returns whether there were any. */
  boolean rewrite() {
    directories(onBirthTable)
        .forEachRemaining(
            id -> {
              if (isMostlyDead(rowsIn(id.birthTable()), counted(id.birthTable()))) {
                bloated.put(id.toBytes(), Bytes.EMPTY);
              }
            });
    Window<Void> window = new Window<>(scheduler, AT_ONCE, done -> {});
    directories(bloated).forEachRemaining(id -> window.add(send(new Request.Compact(id))));
    directories(removed).forEachRemaining(id -> window.add(send(new Request.Bury(id))));
    window.drain();
    return bloated.keys().hasNext() || removed.keys().hasNext();
  }

  private CompletableFuture<Void> send(Request<Reply.Done> request) {
    return Backstage.send(backstage.live(), request);
  }

  private static boolean isMostlyDead(long storedRows, long liveRows) {
    return storedRows > 2 * liveRows + MIN_DEAD_ROWS;
  }

  private long rowsIn(ObjectId table) {
    return scheduler.await(backstage.tables().countRows(table));
  }

  private void count(ObjectId table, long rows) {
    long total = Math.min(SHARED, counted(table) + rows);
    liveRows.put(Ledger.keyOf(table), new Encoder().number(total).toBytes());
  }

  private long counted(ObjectId table) {
    return liveRows
        .get(Ledger.keyOf(table))
        .map(value -> new Decoder(value, "marks").number())
        .orElse(0L);
  }

  private static Iterator<DirectoryId> directories(Scratch.SpillMap set) {
    return set.entries((key, unused) -> DirectoryId.read(new Decoder(key, "marks")));
  }
}
