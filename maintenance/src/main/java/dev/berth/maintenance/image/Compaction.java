package dev.berth.maintenance.image;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.leader.StoredDirectory;
import dev.berth.client.node.Backstage;
import dev.berth.client.node.StoredTree;
import dev.berth.client.protocol.Branch;
import dev.berth.metatable.Catalog;
import dev.berth.metatable.CatalogWriter;
import dev.berth.metatable.Row;
import dev.berth.metatable.Run;
import dev.berth.metatable.StoredRows;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Futures;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.zip.CRC32C;

/**
 * Rewrites a snapshot's directories that have several runs as one each. They say what they said
 * before, so any number of compactions may be laid over a catalog in any order. Used once.
 */
public final class Compaction {
  /** Each holds about two tables in memory. */
  private static final int LANES = 4;

  private static final int OPENING_AT_ONCE = 16;

  private final Backstage backstage;
  private final Branch snapshot;
  private final List<Run> written = new ArrayList<>();
  private final AtomicLong directories = new AtomicLong();

  /** Prepares to compact a snapshot that the caller has anchored. */
  public Compaction(Backstage backstage, Branch snapshot) {
    this.backstage = backstage;
    this.snapshot = snapshot;
  }

  /**
   * Returns the most runs that one step of a lookup may consult: the catalog's, or a directory's.
   */
  public int layers() {
    int most = Math.max(1, snapshot.catalog().runs().size());
    for (Row row : catalogRows()) {
      most = Math.max(most, runsIn(row));
    }
    return most;
  }

  /** Rewrites the directories of one shard, and returns how many they were. */
  public long rewrite(int shard, int shards, Executor workers) {
    List<CompletableFuture<Catalog>> lanes =
        IntStream.range(0, LANES)
            .mapToObj(
                lane ->
                    CompletableFuture.supplyAsync(
                        () ->
                            rewrite(
                                id ->
                                    hash(id) % ((long) shards * LANES)
                                        == (long) shard * LANES + lane),
                        workers))
            .toList();
    // Even if one fails, none may go on writing once the caller's hold has ended.
    backstage.scheduler().await(Futures.all(lanes.stream().map(Futures::ended).toList()));
    lanes.forEach(lane -> written.addAll(backstage.scheduler().await(lane).runs()));
    return directories.get();
  }

  /** Lays what has been rewritten over the same snapshot, which others may have compacted since. */
  public Branch over(Branch current) {
    List<Run> runs = new ArrayList<>(written);
    runs.addAll(current.catalog().runs());
    return new Branch(
        Optional.empty(), current.root(), backstage.newCatalog().flatten(new Catalog(runs)));
  }

  private Catalog rewrite(Predicate<Bytes> isOwn) {
    StoredTree tree = backstage.tree(snapshot);
    CatalogWriter writer = backstage.newCatalog();
    Window<StoredDirectory> window =
        new Window<>(
            backstage.scheduler(), OPENING_AT_ONCE, directory -> rewrite(directory, writer));
    for (Row row : catalogRows()) {
      if (isOwn.test(row.key()) && runsIn(row) > 1) {
        window.add(
            tree.open(DirectoryId.read(new Decoder(row.key(), "catalog")))
                .thenCompose(found -> found.directory().warmed()));
      }
    }
    window.drain();
    return writer.finish();
  }

  private void rewrite(StoredDirectory directory, CatalogWriter writer) {
    try {
      Iterable<Row> rows = directory.rows().scan(Bytes.EMPTY, backstage.scheduler());
      writer.add(directory.id(), rows.iterator(), List.of());
    } catch (BerthException e) {
      if (e.errno() != Errno.ESTALE) {
        throw e;
      }
      // The collector has taken its tables, so no path of the snapshot leads to it.
      writer.add(directory.id(), Collections.emptyIterator(), List.of());
    }
    directories.incrementAndGet();
  }

  private Iterable<Row> catalogRows() {
    return StoredRows.of(backstage.tables(), snapshot.catalog().runs())
        .scan(Bytes.EMPTY, backstage.scheduler());
  }

  private static int runsIn(Row row) {
    return new Decoder(row.value(), "catalog").list(Run::read).size();
  }

  private static long hash(Bytes directory) {
    CRC32C hash = new CRC32C();
    hash.update(directory.toArray());
    return hash.getValue();
  }
}
