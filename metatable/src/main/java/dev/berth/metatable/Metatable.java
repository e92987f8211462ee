package dev.berth.metatable;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.Bytes;
import dev.berth.journal.Batch;
import dev.berth.journal.FencedException;
import dev.berth.journal.GroupCommit;
import dev.berth.journal.Journal;
import dev.berth.journal.Member;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Once;
import dev.berth.prt.runtime.Pending;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One directory's rows, on the node that leads it. Confined to the strand.
 *
 * <p>A row passes through these layers, and reads consult them in the same order: changed,
 * committing, and {@link CommittedRows}.
 */
final class Metatable implements Member, CommittedRows.Owner {
  private static final int OVERHEAD_BYTES = 2048;

  /** Rows that will be committed together. */
  private static final class Changes {
    final MemoryTable rows = new MemoryTable();

    /** The first and last transactions in it, or zero. */
    long firstStamp;

    long lastStamp;
    long packTicket;

    boolean includes(long stamp) {
      return firstStamp != 0 && stamp >= firstStamp;
    }
  }

  private final Metatables owner;
  private final Services services;
  private final Journal journal;
  private final CommittedRows committed;
  private final Gaps gaps = new Gaps();
  private Changes changed = new Changes();
  private Changes committing = new Changes();

  /** Where its first rows go, until the commit of its birth has been cut. */
  private @Nullable Nursery nursery;

  private boolean unborn;
  private @Nullable Once<Void> fence;

  final Pins pins = new Pins();
  final Memory.Share memory;

  private Metatable(Metatables owner, Journal journal, StoredRows rows) {
    this.owner = owner;
    this.services = owner.services();
    this.journal = journal;
    this.committed = new CommittedRows(this, services, journal, rows);
    this.memory = owner.memory().newShare();
  }

  static Metatable newborn(Metatables owner, Journal journal, Nursery nursery) {
    Metatable table =
        new Metatable(owner, journal, StoredRows.of(owner.services().tables(), List.of()));
    table.nursery = nursery;
    table.unborn = true;
    return table;
  }

  static Metatable replayed(
      Metatables owner, Journal journal, StoredRows rows, boolean fenceFirst) {
    Metatable table = new Metatable(owner, journal, rows);
    table.fence = fenceFirst ? new Once<>(table.fencing()) : null;
    return table;
  }

  DirectoryId directory() {
    return journal.directory();
  }

  /** A row's value, empty if there is none, and a stamp whose commit makes it durable, or zero. */
  record Found(Bytes value, long stamp) {}

  Found get(Bytes key, boolean keep, TableReader reader) {
    Bytes value = changed.rows.get(key);
    if (value != null) {
      return new Found(value, changed.lastStamp);
    }
    value = committing.rows.get(key);
    return value != null
        ? new Found(value, committing.lastStamp)
        : new Found(committed.get(key, keep, reader), 0);
  }

  Cursor cursor(Bytes from, TableReader reader) {
    return gaps.cursor(from, start -> allRows(start, reader));
  }

  private Cursor allRows(Bytes from, TableReader reader) {
    List<Cursor> cursors = new ArrayList<>();
    cursors.add(changed.rows.cursor(from));
    cursors.add(committing.rows.cursor(from));
    committed.addCursors(from, reader, cursors);
    return new MergeCursor(cursors);
  }

  /** Returns a stamp whose commit makes every row durable, or zero if they are. */
  long uncommittedStamp() {
    return Math.max(changed.lastStamp, committing.lastStamp);
  }

  void apply(MemoryTable writes, long stamp, long packTicket) {
    changed.rows.putAll(writes);
    gaps.written(writes);
    changed.firstStamp = changed.firstStamp == 0 ? stamp : changed.firstStamp;
    changed.lastStamp = stamp;
    changed.packTicket = Math.max(changed.packTicket, packTicket);
    resized();
  }

  /** Makes the transaction with this stamp, and those before it, durable. */
  CompletableFuture<Void> commit(long stamp, GroupCommit commits) {
    if (changed.includes(stamp)) {
      return commits.commit(this);
    }
    return committing.includes(stamp) ? commits.finishCommit(this) : Futures.done();
  }

  /** Completes when no tables are being written. It never fails. */
  CompletableFuture<Void> tablesWritten() {
    return committed.tablesWritten();
  }

  boolean isUnborn() {
    return unborn;
  }

  /** Returns whether its journal has, or may have, any segment. */
  boolean isJournaled() {
    return journal.sequence() > 0 || fence != null;
  }

  /** Throws {@link Pending} until it is fenced, and while checkpoints are behind. */
  void requireWritable() {
    if (fence != null && !Futures.succeeded(fence.get())) {
      throw new Pending(fence.get().exceptionallyCompose(this::fenceFailed));
    }
    if (committed.isBehind()) {
      throw new Pending(tablesWritten());
    }
  }

  /** Throws {@link Pending} until the newest segment is this node's. */
  void requireSealed() {
    if (!ownsJournal()) {
      requireQuiet();
      fence = fence != null ? fence : new Once<>(fencing());
      requireWritable();
    }
  }

  /** Throws {@link Pending} until all is committed, and no checkpoint is under way. */
  void requireQuiet() {
    Pending.need(tablesWritten());
    if (uncommittedStamp() != 0 || committed.isCheckpointing()) {
      throw new Pending(owner.commit(this));
    }
  }

  /** Starts to rewrite all its rows as one run, or throws {@link Pending} until it can. */
  void beginCompaction() {
    requireWritable();
    requireQuiet();
    committed.compact();
  }

  /** Throws {@link Pending} while a checkpoint is under way, and the failure of one that failed. */
  void requireCheckpointed() {
    Pending.need(tablesWritten());
    if (committed.isCheckpointing()) {
      throw new Pending(owner.commit(this));
    }
    if (committed.failure().isPresent()) {
      throw new CompletionException(committed.failure().get());
    }
  }

  List<Run> runs() {
    return committed.runs();
  }

  /** Gives out the rows that lie above its runs, older versions first. */
  void forEachAboveRuns(BiConsumer<Bytes, Bytes> action) {
    committed.forEachAboveRuns(action);
    committing.rows.forEach(action);
    changed.rows.forEach(action);
  }

  /** Puts these runs in the place of all its stored rows. The next commit says so. */
  void reset(List<Run> to) {
    requireQuiet();
    committed.reset(to);
    gaps.clear();
  }

  /** Swaps its runs, if they are these, and keeps the rows of its journal above them. */
  boolean rebase(List<Run> from, List<Run> to) {
    requireQuiet();
    if (!runs().equals(from)) {
      return false;
    }
    committed.rebase(to);
    gaps.clear();
    return true;
  }

  /** Frees memory by writing tables, if that is worth it and possible now. */
  void shed() {
    if (committing.lastStamp == 0) {
      committed.shed();
    }
  }

  @Override
  public boolean takesJournalOver() {
    return nursery == null && !ownsJournal() && owner.leadership().isInForce();
  }

  @Override
  public Share cut() {
    committing = changed;
    changed = new Changes();
    Optional<Batch> batch =
        nursery == null ? committed.nextBatch(committing.rows) : Optional.empty();
    if (nursery != null) {
      nursery.add(directory(), committing.rows);
      nursery = null;
    }
    return new Share() {
      @Override
      public CompletableFuture<Void> prepare() {
        return services.packs().flush(committing.packTicket);
      }

      @Override
      public void addTo(Map<Journal, Batch> batches) {
        batch.ifPresent(it -> batches.put(journal, it));
      }

      @Override
      public void committed() {
        retire(batch);
      }
    };
  }

  private void retire(Optional<Batch> batch) {
    MemoryTable rows = committing.rows;
    committing = new Changes();
    unborn = false;
    if (batch.isPresent() && !rows.isEmpty()) {
      owner.leadership().committed(directory());
    }
    committed.add(rows, batch.flatMap(Batch::checkpoint).isPresent());
    resized();
  }

  @Override
  public void resized() {
    long uncommittedBytes = changed.rows.bytes() + committing.rows.bytes();
    memory.set(OVERHEAD_BYTES + uncommittedBytes + committed.heapBytes(), uncommittedBytes);
  }

  @Override
  public CompletableFuture<Void> commitCheckpoint() {
    owner.changed(List.of(this));
    return owner.commit(this);
  }

  @Override
  public Runnable hold() {
    return owner.hold();
  }

  private boolean ownsJournal() {
    return services.incarnation().is(journal.lastWriter());
  }

  /** Returns an action that appends an empty segment, the same one each time it is tried. */
  private Supplier<CompletableFuture<Void>> fencing() {
    Once<Once<Void>> commit =
        new Once<>(() -> completedFuture(services.journals().commit(Map.of(journal, Batch.EMPTY))));
    return () -> services.strand().resume(commit.get().thenCompose(Once::get));
  }

  private CompletableFuture<Void> fenceFailed(Throwable failure) {
    return Futures.cause(failure) instanceof FencedException
        ? owner.leadership().outdated(directory())
        : failedFuture(failure);
  }
}
