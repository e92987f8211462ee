package dev.berth.metatable;

import dev.berth.Bytes;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Scheduler;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Writes directories, in any order, and a catalog of them. Small ones share tables. It waits, holds
 * about two tables in memory, and is not thread-safe.
 */
public final class CatalogWriter {
  private record Small(List<Row> rows, long bytes, List<Run> below) {}

  private final Tables tables;
  private final Incarnation incarnation;
  private final Scheduler scheduler;
  private final NavigableMap<Bytes, Small> waiting = new TreeMap<>();
  private final List<Run> written = new ArrayList<>();
  private long waitingBytes;

  public CatalogWriter(Tables tables, Incarnation incarnation, Scheduler scheduler) {
    this.tables = tables;
    this.incarnation = incarnation;
    this.scheduler = scheduler;
  }

  /** Adds a directory, once: rows in order, which may be deletions, over runs that are stored. */
  public void add(DirectoryId directory, Iterator<Row> rows, List<Run> below) {
    List<Row> first = new ArrayList<>();
    long bytes = 0;
    while (rows.hasNext() && bytes < tables.layout().tableBytes() / 4) {
      Row row = rows.next();
      first.add(row);
      bytes += row.key().length() + row.value().length();
    }
    Small small = new Small(first, bytes, below);
    // In a shared table, the rows of two partitions could not be told apart.
    if (rows.hasNext() || directory.partition() != 0) {
      RunWriter own = newRun(directory.tablePrefix());
      first.forEach(own::add);
      rows.forEachRemaining(own::add);
      small = new Small(List.of(), 0, concat(own.finish(), below));
    }
    waiting.put(directory.toBytes(), small);
    waitingBytes += small.bytes() + 100L * (1 + small.below().size() + small.rows().size());
    if (waitingBytes >= 2L * tables.layout().tableBytes()) {
      flush();
    }
  }

  /** Stores the rest, and returns a catalog of what was added, with at most one run. */
  public Catalog finish() {
    flush();
    return flatten(new Catalog(written));
  }

  /** Returns a catalog that says the same in at most one run. */
  public Catalog flatten(Catalog catalog) {
    if (catalog.runs().size() <= 1) {
      return new Catalog(List.copyOf(catalog.runs()));
    }
    RunWriter merged = newRun(Bytes.EMPTY);
    StoredRows.of(tables, catalog.runs()).scan(Bytes.EMPTY, scheduler).forEach(merged::add);
    return new Catalog(merged.finish());
  }

  private void flush() {
    ObjectId shared = incarnation.nextObjectId();
    TableBuilder table = tables.newBuilder();
    RunWriter catalog = newRun(Bytes.EMPTY);
    waiting.forEach(
        (directory, small) -> {
          small.rows().forEach(row -> table.add(directory, row));
          Run top = new Run(0, small.bytes(), List.of(new Run.Part(Bytes.EMPTY, shared)));
          List<Run> runs =
              small.rows().isEmpty() ? small.below() : concat(List.of(top), small.below());
          catalog.add(new Row(directory, new Encoder().list(runs, Run::write).toBytes()));
        });
    if (table.rawBytes() > 0) {
      scheduler.await(tables.store(shared, table.finish(shared)));
    }
    written.addAll(catalog.finish());
    waiting.clear();
    waitingBytes = 0;
  }

  private RunWriter newRun(Bytes prefix) {
    return new RunWriter(tables, incarnation, scheduler, prefix);
  }

  private static List<Run> concat(List<Run> above, List<Run> below) {
    return Stream.concat(above.stream(), below.stream()).toList();
  }
}
