package dev.berth.maintenance.gc;

import dev.berth.Bytes;
import dev.berth.client.inode.Body;
import dev.berth.client.inode.Inode;
import dev.berth.client.node.Backstage;
import dev.berth.journal.Journal;
import dev.berth.journal.Replay;
import dev.berth.metatable.Ledger;
import dev.berth.metatable.Run;
import dev.berth.prt.data.BlockAddress;
import dev.berth.prt.data.DataStore;
import dev.berth.prt.data.Extent;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.scratch.Scratch;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What is live: objects, the parts of data objects, and where each journal's replay begins. */
final class Marks {
  private static final int BUFFERED_BLOCKS = 1 << 16;

  /** An object, and its live parts if it is data. */
  record Marked(ObjectId id, Optional<Ranges> ranges) {}

  private final DataStore data;
  private final Scheduler scheduler;
  private final Scratch.SpillMap objects;
  private final Scratch.SpillMap required;
  private final Scratch.SpillMap decisions;
  private final Scratch.SpillMap journals;
  private final Map<ObjectId, Ranges> buffered = new HashMap<>();
  private int bufferedBlocks;

  Marks(Backstage backstage, Scratch scratch) {
    this.data = backstage.data();
    this.scheduler = backstage.scheduler();
    this.objects = scratch.newMap();
    this.required = scratch.newMap();
    this.decisions = scratch.newMap();
    this.journals = scratch.newMap();
  }

  void inode(Inode inode) {
    if (inode.body() instanceof Body.Regular file) {
      file.content().extents().forEach(this::extent);
    }
  }

  void extent(Extent extent) {
    if (extent.source() instanceof Extent.Stored stored) {
      block(stored.address());
    } else if (extent.source() instanceof Extent.Page page) {
      List<Extent> children = scheduler.await(data.expand(extent, page));
      block(page.address());
      children.forEach(this::extent);
    }
  }

  void runs(List<Run> runs) {
    runs.forEach(run -> run.parts().forEach(part -> table(part.table())));
  }

  void table(ObjectId id) {
    objects.put(Ledger.keyOf(id), Bytes.EMPTY);
  }

  void decision(ObjectId id) {
    decisions.put(Ledger.keyOf(id), Bytes.EMPTY);
  }

  /** Marks a directory as part of its namespace's tree, whether or not it has a journal yet. */
  void journal(ObjectId namespace, Replay replay) {
    Journal journal = replay.journal();
    journals.put(
        key(new Keys.JournalId(namespace, journal.directory())),
        new Encoder().number(journal.replayFrom()).toBytes());
    replay.decision().ifPresent(this::decision);
  }

  /** Says that all the data so far must exist. What is marked later is only kept if it does. */
  void requireAll() {
    objects()
        .forEach(
            marked ->
                marked
                    .ranges()
                    .ifPresent(
                        ranges -> required.put(Ledger.keyOf(marked.id()), ranges.toBytes())));
  }

  Ranges required(ObjectId id) {
    return new Ranges().addAll(required.get(Ledger.keyOf(id)).orElse(Bytes.EMPTY));
  }

  boolean hasObject(ObjectId id) {
    return objects.get(Ledger.keyOf(id)).isPresent();
  }

  boolean hasDecision(ObjectId id) {
    return decisions.get(Ledger.keyOf(id)).isPresent();
  }

  /** Returns the first segment that a directory needs, if it is in a tree. */
  Optional<Long> firstNeeded(Keys.JournalId journal) {
    return journals.get(key(journal)).map(value -> new Decoder(value, "marks").number());
  }

  /** Returns the tables and data objects in order. */
  Iterable<Marked> objects() {
    flush();
    return () ->
        objects.entries(
            (key, value) ->
                new Marked(
                    Ledger.idOf(key),
                    Optional.of(value)
                        .filter(parts -> !parts.isEmpty())
                        .map(parts -> new Ranges().addAll(parts))));
  }

  private void block(BlockAddress address) {
    buffered
        .computeIfAbsent(address.object(), id -> new Ranges())
        .add(address.offset(), address.end());
    if (++bufferedBlocks == BUFFERED_BLOCKS) {
      flush();
    }
  }

  private void flush() {
    buffered.forEach(
        (id, ranges) -> {
          Bytes key = Ledger.keyOf(id);
          objects.put(key, ranges.addAll(objects.get(key).orElse(Bytes.EMPTY)).toBytes());
        });
    buffered.clear();
    bufferedBlocks = 0;
  }

  private static Bytes key(Keys.JournalId journal) {
    return Ledger.keyOf(journal.namespace()).concat(journal.directory().toBytes());
  }
}
