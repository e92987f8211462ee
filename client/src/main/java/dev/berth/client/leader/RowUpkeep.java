package dev.berth.client.leader;

import dev.berth.Bytes;
import dev.berth.client.inode.Body;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.Span;
import dev.berth.metatable.Row;
import dev.berth.metatable.StoredRows;
import dev.berth.metatable.Upkeep;
import dev.berth.prt.data.DataStore;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Lru;
import dev.berth.prt.runtime.Scheduler;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;

/** What a checkpoint does to rows on their way into a table. */
public final class RowUpkeep implements Upkeep {
  /** Longer than any sender keeps trying. */
  private static final Duration RECEIPT_LIFETIME = Duration.ofHours(6);

  private final DataStore data;
  private final Scheduler scheduler;

  /** Guarded by this: when each receipt was first met. A wall clock that jumps must not age one. */
  private final Lru<Row, Long> metAtNanos = new Lru<>(1 << 20);

  public RowUpkeep(DataStore data, Scheduler scheduler) {
    this.data = data;
    this.scheduler = scheduler;
  }

  @Override
  public Bytes settle(Row row) {
    Decoder in = new Decoder(row.value(), "in a checkpoint");
    if (row.key().startsWith(RowKeys.SHARED) || row.key().startsWith(RowKeys.VERSION)) {
      return settle(Inode.read(in)).map(inode -> Rows.encode(inode::write)).orElse(row.value());
    }
    if (row.key().startsWith(RowKeys.ENTRY)) {
      Dentry dentry = Dentry.read(RowKeys.withoutKind(row.key()), in);
      if (dentry.entry() instanceof Entry.Embedded entry) {
        return settle(entry.inode())
            .map(inode -> Rows.encode(dentry.with(new Entry.Embedded(inode))::write))
            .orElse(row.value());
      }
    }
    return row.value();
  }

  @Override
  public CompletableFuture<Predicate<Row>> obsolete(DirectoryId directory, StoredRows rows) {
    // If the inode cannot be read, no row is taken for another partition's.
    return rows.get(RowKeys.SELF)
        .exceptionally(unreadable -> Optional.empty())
        .thenApply(
            self -> {
              int depth =
                  self.map(value -> Inode.read(new Decoder(value, directory)).depth()).orElse(0);
              Span span = new Span(directory.partition(), depth);
              return row -> isOldReceipt(row) || !RowKeys.isOwn(span, row);
            });
  }

  private boolean isOldReceipt(Row row) {
    return row.key().startsWith(RowKeys.RECEIPT) && ageNanos(row) > RECEIPT_LIFETIME.toNanos();
  }

  private synchronized long ageNanos(Row receipt) {
    long nowNanos = scheduler.nanoTime();
    Long first = metAtNanos.peek(receipt);
    if (first == null) {
      metAtNanos.put(receipt, nowNanos, 200L + receipt.value().length());
    }
    return first == null ? 0 : nowNanos - first;
  }

  private Optional<Inode> settle(Inode inode) {
    return inode.body() instanceof Body.Regular file && file.content().hasInline()
        ? Optional.of(inode.withExtents(data.packInline(file.content())))
        : Optional.empty();
  }
}
