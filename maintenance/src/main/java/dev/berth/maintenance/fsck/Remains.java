package dev.berth.maintenance.fsck;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.Span;
import dev.berth.client.leader.RowKeys;
import dev.berth.client.node.Backstage;
import dev.berth.client.node.StoredTree;
import dev.berth.client.protocol.Request;
import dev.berth.journal.Replay;
import dev.berth.metatable.Row;
import dev.berth.metatable.StoredRows;
import dev.berth.prt.format.Damage;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Scheduler;
import java.util.Iterator;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/** What can be read of one directory, which is nearly always all of it. Its methods wait. */
final class Remains {
  final DirectoryId id;
  final StoredRows rows;

  /** Its journal, if that could be replayed. */
  final Optional<Replay> replay;

  /** Else the number of the newest segment. */
  final long newestSegment;

  private final Scheduler scheduler;
  private final StoredTree tree;
  private @Nullable Span span;
  private volatile Optional<BerthException> damage = Optional.empty();

  /** A directory that is on its way. */
  record Opening(DirectoryId id, StoredTree tree, CompletableFuture<StoredTree.Replayed> replayed) {
    static Opening start(StoredTree tree, DirectoryId id) {
      return new Opening(
          id,
          tree,
          tree.open(id).thenCompose(found -> found.directory().warmed().thenApply(it -> found)));
    }

    /** Completes when it has arrived, or failed to. */
    CompletableFuture<Opening> ended() {
      return Futures.ended(replayed).thenApply(unused -> this);
    }

    Remains finish(Backstage backstage) {
      Scheduler scheduler = backstage.scheduler();
      try {
        StoredTree.Replayed found = scheduler.await(replayed);
        return new Remains(
            this, found.directory().rows(), Optional.of(found.replay()), 0, scheduler);
      } catch (BerthException e) {
        Round.requireDamage(e);
        BrokenJournal journal = new BrokenJournal(backstage, tree.branch(), id);
        Remains remains =
            new Remains(this, journal.rows(), Optional.empty(), journal.newest(), scheduler);
        remains.note(e);
        return remains;
      }
    }
  }

  private Remains(
      Opening opening,
      StoredRows rows,
      Optional<Replay> replay,
      long newestSegment,
      Scheduler scheduler) {
    this.id = opening.id();
    this.tree = opening.tree();
    this.rows = rows;
    this.replay = replay;
    this.newestSegment = newestSegment;
    this.scheduler = scheduler;
  }

  /** Returns the first damage that has been met so far. */
  Optional<BerthException> damage() {
    return damage;
  }

  /** Returns the partition's own rows that start with some bytes. */
  Iterable<Row> scan(Bytes start) {
    Span own = span();
    return () ->
        StreamSupport.stream(scanAll(start).spliterator(), false)
            .filter(row -> RowKeys.isOwn(own, row))
            .iterator();
  }

  private Iterable<Row> scanAll(Bytes start) {
    return rows.scanReadable(start, scheduler, this::note);
  }

  /** Damage may have taken the record of a split, so then the children are asked. */
  Span span() {
    if (span == null) {
      int recorded = self().map(Inode::depth).orElse(0);
      span = new Span(id.partition(), Math.max(recorded, Span.depthAtBirth(id.partition())));
      while (damage.isPresent() && span.depth() < Span.MAX_DEPTH && exists(span.nextChild())) {
        span = new Span(id.partition(), span.depth() + 1);
      }
    }
    return span;
  }

  private boolean exists(Span child) {
    try {
      return scheduler
          .await(tree.open(id.withPartition(child.partition())))
          .directory()
          .inode()
          .isPresent();
    } catch (BerthException e) {
      return Round.requireDamage(e).errno() == Errno.EBADMSG;
    }
  }

  /** Returns a row, with an empty value if there is none. */
  Row row(Bytes key) {
    try {
      return new Row(key, scheduler.await(rows.get(key)).orElse(Bytes.EMPTY));
    } catch (BerthException e) {
      note(Round.requireDamage(e));
      Iterator<Row> from = scanAll(key).iterator();
      Row first = from.hasNext() ? from.next() : null;
      return first != null && first.key().equals(key) ? first : new Row(key, Bytes.EMPTY);
    }
  }

  <T> Optional<T> get(Bytes key, Function<Decoder, T> reader) {
    return decode(row(key), reader);
  }

  /** Returns what a row holds, unless it is absent or makes no sense. */
  <T> Optional<T> decode(Row row, Function<Decoder, T> reader) {
    try {
      return Optional.of(row.value())
          .filter(value -> !value.isEmpty())
          .map(value -> reader.apply(new Decoder(value, id)));
    } catch (BerthException e) {
      note(Damage.of(id, "the row " + row.key() + " cannot be decoded"));
      return Optional.empty();
    }
  }

  Optional<Dentry> entry(Row row) {
    return decode(row, in -> Dentry.read(RowKeys.withoutKind(row.key()), in));
  }

  /** Returns the entry that a cookie's row leads to, if it has that cookie. */
  Optional<Dentry> entryByCookie(long cookie) {
    return get(RowKeys.numbered(RowKeys.COOKIE, cookie), Decoder::bytes)
        .filter(span()::holds)
        .flatMap(sortKey -> entry(row(RowKeys.ENTRY.concat(sortKey))))
        .filter(dentry -> dentry.entry().cookie() == cookie);
  }

  Optional<Inode> self() {
    return get(RowKeys.SELF, Inode::read);
  }

  /**
   * Is told that its parent names it. A partition is not removed alone, so then it must have rows.
   */
  void expectRows() {
    if (isBlankPartition()) {
      note(Damage.of(id, "the partition has lost its journal"));
    }
  }

  boolean isBlankPartition() {
    return id.partition() != 0 && rows.runs().isEmpty() && self().isEmpty();
  }

  /** Returns a condition for a repair: that a row is still the same. */
  Request.Mend.Seen seen(Bytes key) {
    return new Request.Mend.Seen(id, row(key));
  }

  private void note(BerthException found) {
    damage = damage.or(() -> Optional.of(found));
  }
}
