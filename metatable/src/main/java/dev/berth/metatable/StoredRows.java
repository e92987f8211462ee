package dev.berth.metatable;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.journal.Replay;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Pending;
import dev.berth.prt.runtime.Scheduler;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Rows that do not change: a directory's as some replay found them, or a catalog's or the ledger's.
 * Thread-safe.
 */
public final class StoredRows {
  private final Tables tables;
  private final Bytes prefix;
  private final List<Run> runs;
  final MemoryTable recent;

  StoredRows(Tables tables, Bytes prefix, List<Run> runs, MemoryTable recent) {
    this.tables = tables;
    this.prefix = prefix;
    this.runs = runs;
    this.recent = recent;
  }

  /** Returns the rows of runs that belong to no directory. */
  public static StoredRows of(Tables tables, List<Run> runs) {
    return new StoredRows(tables, Bytes.EMPTY, runs, new MemoryTable());
  }

  /**
   * Lays a journal over its checkpoint, or else over what the directory starts with in a catalog.
   */
  public static CompletableFuture<StoredRows> of(Tables tables, Catalog catalog, Replay replay) {
    DirectoryId directory = replay.journal().directory();
    MemoryTable recent = new MemoryTable();
    replay.changes().forEach(changes -> recent.replay(new Decoder(changes, directory)));
    return replay
        .checkpoint()
        .map(state -> completedFuture(new Decoder(state, directory).list(Run::read)))
        .orElseGet(() -> catalog.runsOf(directory, tables))
        .thenApply(runs -> new StoredRows(tables, directory.tablePrefix(), runs, recent));
  }

  /** Returns the runs, newest first, that lie under {@link #recent()}. */
  public List<Run> runs() {
    return runs;
  }

  /** Returns the rows that are in no table, deletions included. */
  public NavigableMap<Bytes, Bytes> recent() {
    NavigableMap<Bytes, Bytes> rows = new TreeMap<>();
    recent.forEach(rows::put);
    return rows;
  }

  public CompletableFuture<Optional<Bytes>> get(Bytes key) {
    return get(key, new TableReader(tables));
  }

  private CompletableFuture<Optional<Bytes>> get(Bytes key, TableReader reader) {
    try {
      Bytes value = recent.get(key);
      value = value != null ? value : Run.get(runs, prefix, key, reader);
      return completedFuture(Optional.of(value).filter(found -> !found.isEmpty()));
    } catch (Pending pending) {
      return pending.arrival().thenCompose(unused -> get(key, reader));
    } catch (BerthException e) {
      return failedFuture(e);
    }
  }

  /** Returns the rows whose keys start with some bytes, in order. Iterating waits for the store. */
  public Iterable<Row> scan(Bytes start, Scheduler scheduler) {
    return () -> new Scan(start, scheduler, new TableReader(tables));
  }

  /**
   * Like {@link #scan}, but it steps over what is damaged or missing, and tells of that on any
   * thread. Older rows show through such a gap.
   */
  public Iterable<Row> scanReadable(
      Bytes start, Scheduler scheduler, Consumer<BerthException> onDamage) {
    return () -> new Scan(start, scheduler, new TableReader(tables, onDamage));
  }

  private final class Scan implements Iterator<Row> {
    private final Bytes start;
    private final Scheduler scheduler;
    private final TableReader reader;
    private final Cursor cursor;

    Scan(Bytes start, Scheduler scheduler, TableReader reader) {
      this.reader = reader;
      this.start = start;
      this.scheduler = scheduler;
      List<Cursor> layers = new ArrayList<>(List.of(recent.cursor(start)));
      runs.forEach(run -> layers.add(run.cursor(prefix, start, reader)));
      this.cursor = new MergeCursor(layers);
    }

    @Override
    public boolean hasNext() {
      return peek() != null;
    }

    @Override
    public Row next() {
      Row row = peek();
      if (row == null) {
        throw new NoSuchElementException();
      }
      cursor.advance();
      reader.forget();
      return row;
    }

    private @Nullable Row peek() {
      while (true) {
        try {
          Row row = cursor.peek();
          if (row == null || !row.key().startsWith(start)) {
            return null;
          }
          if (!row.isDeletion()) {
            return row;
          }
          cursor.advance();
          reader.forget();
        } catch (Pending pending) {
          scheduler.await(pending.arrival());
        }
      }
    }
  }
}
