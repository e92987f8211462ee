package dev.berth.metatable;

import static java.util.Objects.requireNonNull;

import dev.berth.Bytes;
import dev.berth.journal.Batch;
import dev.berth.journal.Journal;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.runtime.Futures;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The rows of a directory that are durable: recent ones, which only its journal has, above runs of
 * tables. Checkpoints move them from the one to the other. Confined to the strand.
 */
final class CommittedRows {
  /** Recent rows that take more memory are too many to write to the journal a second time. */
  private static final int MAX_RESTATED_BYTES = 128 << 10;

  /** The directory that the rows belong to. */
  interface Owner {
    /** Learns that {@link #heapBytes} has changed. */
    void resized();

    /** Starts a commit, which takes the checkpoint that is ready. */
    CompletableFuture<Void> commitCheckpoint();

    /** Keeps the collector from what is written from now on, until the result is run. */
    Runnable hold();
  }

  private final Owner owner;
  private final Services services;
  private final Journal journal;
  private final Bytes prefix;

  private MemoryTable recent;
  private MemoryTable checkpointing = new MemoryTable();
  private List<Run> runs;

  /** Whether this leader has committed any row. */
  private boolean written;

  /** One row as the runs have it. */
  private @Nullable Row kept;

  private CompletableFuture<Void> tablesWritten = Futures.done();
  private Optional<Batch.Checkpoint> checkpointToCommit = Optional.empty();
  private @Nullable Throwable checkpointFailure;

  /** From the start of a checkpoint until a commit has named it: frees the hold on its tables. */
  private @Nullable Runnable checkpointHold;

  CommittedRows(Owner owner, Services services, Journal journal, StoredRows found) {
    this.owner = owner;
    this.services = services;
    this.journal = journal;
    this.prefix = journal.directory().tablePrefix();
    this.recent = found.recent;
    this.runs = found.runs();
  }

  /** Returns a row's value, or an empty one. For {@code keep}, see {@link Transaction#getKept}. */
  Bytes get(Bytes key, boolean keep, TableReader reader) {
    Bytes value = recent.get(key);
    if (value == null) {
      value = checkpointing.get(key);
    }
    if (value == null && kept != null && kept.key().equals(key)) {
      value = kept.value();
    }
    if (value == null) {
      value = Run.get(runs, prefix, key, reader);
      if (keep) {
        kept = new Row(key, value);
        owner.resized();
      }
    }
    return value;
  }

  private void setRuns(List<Run> others) {
    runs = others;
    kept = null;
  }

  /** Adds a cursor for each layer, newest first. */
  void addCursors(Bytes from, TableReader reader, List<Cursor> cursors) {
    cursors.add(recent.cursor(from));
    cursors.add(checkpointing.cursor(from));
    runs.forEach(run -> cursors.add(run.cursor(prefix, from, reader)));
  }

  List<Run> runs() {
    return runs;
  }

  /** Gives out the rows that lie above the runs, older versions first. */
  void forEachAboveRuns(BiConsumer<Bytes, Bytes> action) {
    checkpointing.forEach(action);
    recent.forEach(action);
  }

  /** Rows that are being checkpointed do not count, since nothing would free them sooner. */
  long heapBytes() {
    return recent.bytes() + (kept == null ? 0 : kept.value().length());
  }

  /** Completes when no tables are being written. It never fails. */
  CompletableFuture<Void> tablesWritten() {
    return tablesWritten;
  }

  boolean isCheckpointing() {
    return checkpointHold != null;
  }

  /** Returns whether rows arrive faster than checkpoints take them. */
  boolean isBehind() {
    return !tablesWritten.isDone() && recent.bytes() > 2 * layout().checkpointBytes();
  }

  /** Returns why the last checkpoint since {@link #compact} failed, if it did. */
  Optional<Throwable> failure() {
    return Optional.ofNullable(checkpointFailure);
  }

  /**
   * Returns the segment's content for some changes, if one is needed.
   *
   * <p>A leader's first segment repeats the recent rows if they are few, and so is a checkpoint
   * without a table. A directory that one process after another has changed a little thus still
   * opens from one segment.
   */
  Optional<Batch> nextBatch(MemoryTable changes) {
    Optional<Batch.Checkpoint> checkpoint = checkpointToCommit;
    checkpointToCommit = Optional.empty();
    if (changes.isEmpty() && checkpoint.isEmpty()) {
      return Optional.empty();
    }
    if (written || isCheckpointing() || recent.isEmpty() || recent.bytes() > MAX_RESTATED_BYTES) {
      return Optional.of(new Batch(changes.encode(), checkpoint));
    }
    MemoryTable all = new MemoryTable();
    all.putAll(recent);
    all.putAll(changes);
    beginWithoutTables();
    return Optional.of(new Batch(all.encode(), Optional.of(asOf(journal.sequence()))));
  }

  /** Takes the rows of a commit, and starts a checkpoint if a replay has become long. */
  void add(MemoryTable committed, boolean namedCheckpoint) {
    if (namedCheckpoint) {
      endCheckpoint();
    }
    written |= !committed.isEmpty();
    if (recent.isEmpty()) {
      recent = committed;
    } else {
      recent.putAll(committed);
    }
    if (recent.bytes() > layout().checkpointBytes()
        || journal.length() > layout().checkpointSegments()) {
      moveToTables();
    }
  }

  /** Gives up the recent rows to tables, if that is worth it. No commit may be under way. */
  void shed() {
    if (recent.bytes() > layout().blockBytes()) {
      moveToTables();
    }
  }

  /** Starts to rewrite all rows as one run. Nothing may be under way, here and in the next two. */
  void compact() {
    checkpointFailure = null;
    checkpoint(true);
  }

  /** Puts these runs in the place of all rows. The next commit says so. */
  void reset(List<Run> to) {
    recent = new MemoryTable();
    owner.resized();
    swap(to, journal.sequence());
  }

  /** Swaps the runs, and keeps the recent rows above them. The next commit says so. */
  void rebase(List<Run> to) {
    swap(to, journal.replayFrom() - 1);
  }

  private void swap(List<Run> to, long through) {
    setRuns(to);
    beginWithoutTables();
    checkpointToCommit = Optional.of(asOf(through));
  }

  /** A leader that has only read never writes. */
  private void moveToTables() {
    if (written && journal.sequence() == 0) {
      // They are the rows that the directory was born with.
      setRuns(List.of(Run.ofBirth(journal.directory())));
      recent = new MemoryTable();
      owner.resized();
    } else if (written && !isCheckpointing()) {
      checkpoint(false);
    }
  }

  /** Writes tables in the background. The next commit names them, and then trims the journal. */
  private void checkpoint(boolean whole) {
    long through = journal.sequence();
    StoredRows stored = new StoredRows(services.tables(), prefix, runs, recent);
    CompletableFuture<Void> ended = new CompletableFuture<>();
    checkpointHold = owner.hold();
    checkpointing = recent;
    recent = new MemoryTable();
    tablesWritten = ended;
    owner.resized();
    Futures.listen(
        services
            .strand()
            .resume(merge(stored, whole))
            .thenCompose(merged -> outsideCuts(() -> adopt(merged, through))),
        unused -> ended.complete(null),
        failure -> {
          abandonCheckpoint(failure);
          ended.complete(null);
        });
  }

  private CompletableFuture<List<Run>> merge(StoredRows stored, boolean whole) {
    return services
        .upkeep()
        .obsolete(journal.directory(), stored)
        .thenComposeAsync(
            obsolete ->
                new Checkpointer(services, prefix, stored.runs(), obsolete)
                    .run(stored.recent, whole),
            services.scheduler()::execute);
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
    checkpointing = new MemoryTable();
    checkpointToCommit = Optional.of(asOf(through));
    var unused = owner.commitCheckpoint();
  }

  /** The journal still has the rows, and the next commit tries again. */
  private void abandonCheckpoint(Throwable failure) {
    checkpointing.putAll(recent);
    recent = checkpointing;
    checkpointing = new MemoryTable();
    checkpointFailure = failure;
    endCheckpoint();
    owner.resized();
  }

  /** Begins a checkpoint that writes no table, and so has nothing to keep from the collector. */
  private void beginWithoutTables() {
    checkpointHold = () -> {};
  }

  private void endCheckpoint() {
    requireNonNull(checkpointHold).run();
    checkpointHold = null;
  }

  private Batch.Checkpoint asOf(long sequence) {
    return new Batch.Checkpoint(sequence, new Encoder().list(runs, Run::write).toBytes());
  }

  private TableLayout layout() {
    return services.tables().layout();
  }
}
