package dev.berth.metatable;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.Bytes;
import dev.berth.journal.Batch;
import dev.berth.journal.FencedException;
import dev.berth.journal.GroupCommit;
import dev.berth.journal.Journal;
import dev.berth.journal.Member;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Once;
import dev.berth.prt.runtime.Pending;
import java.util.ArrayList;
import java.util.HashMap;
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
 * committing, recent, checkpointing, and the runs of tables.
 */
final class Metatable implements Member {
  private static final int OVERHEAD_BYTES = 2048;

  /** Rows that will be committed together. */
  private static final class Changes {
    final MemoryTable rows = new MemoryTable();

    /** The first and last transactions in it, or zero. */
    long firstStamp;

    long lastStamp;
    long packTicket;
  }

  private final Metatables owner;
  private final Services services;
  private final Journal journal;
  private final Bytes prefix;
  private final Gaps gaps = new Gaps();

  /**
   * Rows of which there is one, such as the inode. Every operation reads it, from the oldest run.
   */
  private final Map<Bytes, Bytes> singletons = new HashMap<>(0);

  private @Nullable Nursery nursery;
  private Changes changed = new Changes();
  private Changes committing = new Changes();
  private MemoryTable recent = new MemoryTable();
  private MemoryTable checkpointing = new MemoryTable();
  private List<Run> runs;
  private CompletableFuture<Void> tablesWritten = Futures.done();
  private Optional<Batch.Checkpoint> checkpointToCommit = Optional.empty();

  /** While a checkpoint is under way: frees the hold on what it writes. */
  private @Nullable Runnable checkpointHold;

  private @Nullable Throwable checkpointFailure;

  private boolean unborn;
  private boolean written;
  private @Nullable Once<Void> fence;

  final Pins pins = new Pins();

  private Metatable(Metatables owner, Journal journal, List<Run> runs) {
    this.owner = owner;
    this.services = owner.services();
    this.journal = journal;
    this.prefix = journal.directory().tablePrefix();
    this.runs = runs;
  }

  static Metatable newborn(Metatables owner, Journal journal, Nursery nursery) {
    Metatable table = new Metatable(owner, journal, List.of());
    table.nursery = nursery;
    table.unborn = true;
    return table;
  }

  static Metatable replayed(
      Metatables owner, Journal journal, StoredRows rows, boolean fenceFirst) {
    Metatable table = new Metatable(owner, journal, rows.runs());
    table.recent = rows.recent;
    table.fence = fenceFirst ? new Once<>(table.fencing()) : null;
    return table;
  }

  DirectoryId directory() {
    return journal.directory();
  }

  /** Returns a row's value, or an empty one if there is no such row. */
  Bytes get(Bytes key, TableReader reader) {
    for (MemoryTable layer : layers()) {
      Bytes value = layer.get(key);
      if (value != null) {
        return value;
      }
    }
    Bytes value = singletons.get(key);
    if (value == null) {
      value = Run.get(runs, prefix, key, reader);
      if (key.length() == 1 && runs.size() > 1 && value.length() <= OVERHEAD_BYTES) {
        singletons.put(key, value);
      }
    }
    return value;
  }

  private void setRuns(List<Run> others) {
    runs = others;
    singletons.clear();
  }

  Cursor cursor(Bytes from, TableReader reader) {
    return gaps.cursor(from, start -> allRows(start, reader));
  }

  private Cursor allRows(Bytes from, TableReader reader) {
    List<Cursor> cursors = new ArrayList<>();
    layers().forEach(layer -> cursors.add(layer.cursor(from)));
    runs.forEach(run -> cursors.add(run.cursor(prefix, from, reader)));
    return new MergeCursor(cursors);
  }

  private List<MemoryTable> layers() {
    return List.of(changed.rows, committing.rows, recent, checkpointing);
  }

  /** Returns a stamp whose commit makes the row durable, or zero if it is durable. */
  long uncommittedStamp(Bytes key) {
    return changed.rows.get(key) != null
        ? changed.lastStamp
        : committing.rows.get(key) != null ? committing.lastStamp : 0;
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
  }

  /** Makes the transaction with this stamp, and those before it, durable. */
  CompletableFuture<Void> commit(long stamp, GroupCommit commits) {
    if (changed.firstStamp != 0 && stamp >= changed.firstStamp) {
      return commits.commit(this);
    }
    return committing.firstStamp != 0 && stamp >= committing.firstStamp
        ? commits.finishCommit(this)
        : Futures.done();
  }

  long uncommittedBytes() {
    return changed.rows.bytes() + committing.rows.bytes();
  }

  /** Rows that are being checkpointed do not count, since nothing would free them sooner. */
  long heapBytes() {
    return OVERHEAD_BYTES + uncommittedBytes() + recent.bytes();
  }

  /** Completes when no tables are being written. It never fails. */
  CompletableFuture<Void> tablesWritten() {
    return tablesWritten;
  }

  boolean isUnborn() {
    return unborn;
  }

  /** Returns whether its journal has, or may have, any segment. */
  boolean isJournaled() {
    return journal.sequence() > 0 || fence != null;
  }

  /**
   * Throws {@link Pending} until it is fenced, and while rows arrive faster than checkpoints take
   * them.
   */
  void requireWritable() {
    if (fence != null && !Futures.succeeded(fence.get())) {
      throw new Pending(fence.get().exceptionallyCompose(this::fenceFailed));
    }
    if (!tablesWritten.isDone()
        && recent.bytes() > 2 * services.tables().layout().checkpointBytes()) {
      throw new Pending(tablesWritten);
    }
  }

  /** Throws {@link Pending} until the newest segment is this node's. */
  void requireSealed() {
    if (!services.incarnation().is(journal.lastWriter())) {
      requireQuiet();
      fence = fence != null ? fence : new Once<>(fencing());
      requireWritable();
    }
  }

  /** Starts to rewrite all its rows as one run, or throws {@link Pending} until it can. */
  void beginCompaction() {
    requireWritable();
    requireQuiet();
    checkpointFailure = null;
    owner.resizing(this, () -> checkpoint(true));
  }

  /** Throws {@link Pending} while a checkpoint is under way, and the failure of one that failed. */
  void requireCheckpointed() {
    if (checkpointHold != null) {
      throw new Pending(tablesWritten.isDone() ? owner.commit(this) : tablesWritten);
    }
    if (checkpointFailure != null) {
      throw new CompletionException(checkpointFailure);
    }
  }

  /** Puts these runs in the place of all its stored rows. The next commit says so. */
  void reset(List<Run> to) {
    requireQuiet();
    setRuns(to);
    gaps.clear();
    owner.resizing(this, () -> recent = new MemoryTable());
    checkpointHold = () -> {};
    nameCheckpoint(journal.sequence());
  }

  List<Run> runs() {
    return runs;
  }

  /** Gives out the rows that lie above its runs, older versions first. */
  void forEachAboveRuns(BiConsumer<Bytes, Bytes> action) {
    List<MemoryTable> layers = layers();
    for (int i = layers.size() - 1; i >= 0; i--) {
      layers.get(i).forEach(action);
    }
  }

  /** Swaps its runs, and keeps the rows of its journal above them. The next commit says so. */
  boolean rebase(List<Run> from, List<Run> to) {
    requireQuiet();
    if (!runs.equals(from)) {
      return false;
    }
    setRuns(to);
    gaps.clear();
    checkpointHold = () -> {};
    nameCheckpoint(journal.replayFrom() - 1);
    return true;
  }

  /** Throws {@link Pending} until all is committed, and no checkpoint is under way. */
  void requireQuiet() {
    if (!tablesWritten.isDone()) {
      throw new Pending(tablesWritten);
    }
    if (uncommittedStamp() != 0 || checkpointHold != null) {
      throw new Pending(owner.commit(this));
    }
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

  @Override
  public Share cut() {
    committing = changed;
    changed = new Changes();
    Optional<Batch.Checkpoint> checkpoint = checkpointToCommit;
    checkpointToCommit = Optional.empty();
    boolean isBirth = nursery != null;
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
        if (!isBirth && (!committing.rows.isEmpty() || checkpoint.isPresent())) {
          batches.put(journal, new Batch(committing.rows.encode(), checkpoint));
        }
      }

      @Override
      public void committed() {
        checkpoint.ifPresent(named -> endCheckpoint());
        unborn = false;
        if (!isBirth && !committing.rows.isEmpty()) {
          owner.leadership().committed(directory());
        }
        owner.resizing(Metatable.this, Metatable.this::retireCommitted);
      }
    };
  }

  private void retireCommitted() {
    boolean anyRows = !committing.rows.isEmpty();
    if (recent.isEmpty()) {
      recent = committing.rows;
    } else {
      recent.putAll(committing.rows);
    }
    committing = new Changes();
    TableLayout layout = services.tables().layout();
    boolean isLong =
        recent.bytes() > layout.checkpointBytes() || journal.length() > layout.checkpointSegments();
    written |= anyRows;
    if (isLong && written) {
      startCheckpoint();
    }
  }

  /**
   * Gives up its recent rows to tables, if that is worth it and possible now. A reader never
   * writes.
   */
  void shed() {
    if (written
        && committing.lastStamp == 0
        && recent.bytes() > services.tables().layout().blockBytes()) {
      owner.resizing(this, this::startCheckpoint);
    }
  }

  /** Writes tables in the background. The next commit names them, and then trims the journal. */
  private void startCheckpoint() {
    if (journal.sequence() == 0) {
      // They are the rows that it was born with.
      setRuns(List.of(Run.ofBirth(directory())));
      recent = new MemoryTable();
    } else if (checkpointHold == null) {
      checkpoint(false);
    }
  }

  private void checkpoint(boolean whole) {
    checkpointHold = owner.hold();
    MemoryTable rows = recent;
    checkpointing = rows;
    recent = new MemoryTable();
    long through = journal.sequence();
    StoredRows stored = new StoredRows(services.tables(), prefix, runs, rows);
    CompletableFuture<Void> ended = new CompletableFuture<>();
    tablesWritten = ended;
    Futures.listen(
        services
            .strand()
            .resume(
                services
                    .upkeep()
                    .obsolete(directory(), stored)
                    .thenComposeAsync(
                        obsolete ->
                            new Checkpointer(services, prefix, stored.runs(), obsolete)
                                .run(rows, whole),
                        services.scheduler()::execute))
            .thenCompose(merged -> outsideCuts(() -> adopt(merged, through))),
        unused -> ended.complete(null),
        failure -> {
          // The journal still has the rows, and the next commit tries again.
          owner.resizing(this, () -> abandonCheckpoint(failure));
          ended.complete(null);
        });
  }

  /** A commit that began while a cut held this node back could be found in doubt, and aborted. */
  private CompletableFuture<Void> outsideCuts(Runnable action) {
    CompletableFuture<?> free = services.incarnation().claim();
    if (!Futures.succeeded(free)) {
      return services.strand().resume(free).thenCompose(unused -> outsideCuts(action));
    }
    action.run();
    return Futures.done();
  }

  private void adopt(List<Run> merged, long through) {
    setRuns(merged);
    nameCheckpoint(through);
    owner.checkpointed(this, () -> checkpointing = new MemoryTable());
  }

  private void nameCheckpoint(long through) {
    checkpointToCommit =
        Optional.of(new Batch.Checkpoint(through, new Encoder().list(runs, Run::write).toBytes()));
  }

  private void abandonCheckpoint(Throwable failure) {
    checkpointing.putAll(recent);
    recent = checkpointing;
    checkpointing = new MemoryTable();
    checkpointFailure = failure;
    endCheckpoint();
  }

  private void endCheckpoint() {
    requireNonNull(checkpointHold).run();
    checkpointHold = null;
  }
}
