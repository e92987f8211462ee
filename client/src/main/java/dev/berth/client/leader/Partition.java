package dev.berth.client.leader;

import dev.berth.Bytes;
import dev.berth.client.Name;
import dev.berth.client.inode.Amount;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.Span;
import dev.berth.client.inode.Tally;
import dev.berth.client.protocol.Order;
import dev.berth.client.protocol.Reply;
import dev.berth.metatable.Row;
import dev.berth.metatable.Transaction;
import dev.berth.prt.format.Damage;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Pending;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/**
 * One partition of a directory in one transaction; of most directories, the only one. It keeps
 * entries, names, cookies and counts in step. Each has a copy of the directory's inode, so that it
 * can check permissions alone.
 */
final class Partition {
  /** A listing stops here, so that it fits in a message whatever its inodes hold. */
  static final int MAX_LISTING_BYTES = 4 << 20;

  private static final int PROBED_ROWS = 16;
  private static final int FETCHED_AT_ONCE = 64;

  private final Rows rows;
  private final Instant now;
  private Inode self;
  private long bytesRead;

  Partition(Rows rows, Inode self, Instant now) {
    this.rows = rows;
    this.self = self;
    this.now = now;
    rows.bill().meet(self);
  }

  DirectoryId id() {
    return rows.directory();
  }

  Span span() {
    return new Span(id().partition(), self.depth());
  }

  /**
   * Returns the inode with its owner, ACLs and labels, but with counts and times that may be old.
   */
  Inode guard() {
    return self;
  }

  /** Returns the inode with this partition's share of the counts. */
  Inode share() {
    return tally().applyTo(self);
  }

  /** Returns the name under which its subdirectories and its copy of the inode are lent. */
  InodeId loanId() {
    return new InodeId(self.id().number(), id());
  }

  /** Takes all of an inode but its counts. */
  void store(Inode changed) {
    Tally old = tally();
    retally(Tally.of(changed).withCounts(old.entries(), old.subdirectories()));
    self = changed.withDepth(self.depth());
    rows.put(RowKeys.SELF, self::write);
  }

  void destroy() {
    rows.visit().beforeMove(loanId());
    rows.visit().beforeTally(loanId());
    rows.delete(RowKeys.SELF);
    rows.delete(RowKeys.TALLY);
  }

  /** Gives half of its names to a new child. No row is moved: each ignores the other's. */
  void split() {
    Span childSpan = span().nextChild();
    Rows child =
        new Rows(
            rows.transaction(),
            id().withPartition(childSpan.partition()),
            rows.visit(),
            rows.bill());
    Tally old = tally();
    long given = old.entries() / 2;
    rows.visit().beforeSplit(id());
    rows.transaction().fork(id(), child.directory());
    self = self.withDepth(childSpan.depth());
    rows.put(RowKeys.SELF, self::write);
    rows.put(RowKeys.TALLY, old.withCounts(old.entries() - given, old.subdirectories())::write);
    child.put(RowKeys.SELF, self::write);
    child.put(RowKeys.TALLY, old.withCounts(given, 0)::write);
  }

  Optional<Dentry> findKey(Bytes sortKey) {
    return rows.get(RowKeys.ENTRY.concat(sortKey), in -> read(sortKey, in));
  }

  Optional<Dentry> findAlias(Name name) {
    return rows.get(RowKeys.ALIAS.concat(name.bytes()), Decoder::bytes).map(this::existing);
  }

  Optional<Dentry> findByCookie(long cookie) {
    return sortKeyOf(cookie).filter(span()::holds).map(this::existing);
  }

  /** Returns the child to which a split gave the entry with this cookie, if one did. */
  Optional<DirectoryId> heirOf(long cookie) {
    return span().isWholeDirectory()
        ? Optional.empty()
        : sortKeyOf(cookie).flatMap(span()::childFor).map(id()::withPartition);
  }

  /** Looks for any entry, just after a sort key and at the start. It may miss those there are. */
  boolean hasEntryNear(Bytes sortKey) {
    return Stream.of(sortKey, Bytes.EMPTY)
        .flatMap(from -> scan(RowKeys.ENTRY, from, PROBED_ROWS << self.depth()).rows().stream())
        .map(row -> RowKeys.withoutKind(row.key()))
        .anyMatch(
            key ->
                span().holds(key) && rows.get(RowKeys.ENTRY.concat(key), Decoder::u8).isPresent());
  }

  /** Adds an entry whose sort key and name are free. */
  void add(Dentry dentry) {
    replace(dentry);
    StoredDirectory.indexRows(dentry).forEach(rows::put);
    count(dentry, 1);
    rows.bill().charge(id(), Amount.of(dentry.entry()));
  }

  /** Rewrites an entry, which keeps its name and cookie. */
  void replace(Dentry dentry) {
    if (dentry.entry() instanceof Entry.Embedded) {
      rows.visit().beforeChange(dentry.entry().id());
    }
    rows.put(RowKeys.ENTRY.concat(dentry.sortKey()), dentry::write);
  }

  void remove(Dentry dentry) {
    // A subdirectory is lent as part of this partition.
    rows.visit()
        .beforeMove(dentry.entry() instanceof Entry.Subdirectory ? loanId() : dentry.entry().id());
    rows.delete(RowKeys.ENTRY.concat(dentry.sortKey()));
    rows.delete(RowKeys.numbered(RowKeys.COOKIE, dentry.entry().cookie()));
    dentry.alias().ifPresent(alias -> rows.delete(RowKeys.ALIAS.concat(alias.bytes())));
    if (rows.visit().inJob()) {
      dentry.name().map(StoredDirectory::deletionRow).ifPresent(rows::put);
    }
    count(dentry, -1);
    rows.bill().charge(id(), Amount.of(dentry.entry()).negated());
  }

  /** Lists its part of the directory's next {@code limit} entries. */
  Reply.Listing list(Order order, Bytes from, int limit) {
    // A little more than its share of the hashes, so that one round nearly always fills a page.
    int part =
        span().isWholeDirectory() ? limit : Math.min(limit, 8 + (limit >> self.depth()) * 5 / 4);
    Transaction.Page page = scan(order == Order.NAME ? RowKeys.ENTRY : RowKeys.COOKIE, from, part);
    if (order == Order.COOKIE) {
      fetchEntries(page.rows());
    }
    List<Dentry> items = new ArrayList<>();
    bytesRead = 0;
    for (Row row : page.rows()) {
      Bytes position = RowKeys.withoutKind(row.key());
      if (bytesRead > MAX_LISTING_BYTES >> self.depth()) {
        return new Reply.Listing(items, Optional.of(position), span());
      }
      Bytes sortKey = order == Order.NAME ? position : rows.decode(row.value(), Decoder::bytes);
      if (span().holds(sortKey)) {
        items.add(
            order == Order.NAME
                ? rows.decode(row.value(), in -> read(sortKey, in))
                : existing(sortKey));
      }
    }
    return new Reply.Listing(items, page.next().map(RowKeys::withoutKind), span());
  }

  /** The entries of neighbouring cookies are anywhere, so their blocks are asked for together. */
  private void fetchEntries(List<Row> cookies) {
    Set<CompletableFuture<?>> arrivals = new LinkedHashSet<>();
    for (int i = 0; i < cookies.size() && arrivals.size() < FETCHED_AT_ONCE; i++) {
      try {
        rows.transaction()
            .get(id(), RowKeys.ENTRY.concat(rows.decode(cookies.get(i).value(), Decoder::bytes)));
      } catch (Pending pending) {
        arrivals.add(pending.arrival());
      }
    }
    if (!arrivals.isEmpty()) {
      throw new Pending(Futures.all(arrivals));
    }
  }

  private Transaction.Page scan(Bytes kind, Bytes from, int limit) {
    return rows.transaction().scan(id(), kind, kind.concat(from), limit);
  }

  private Optional<Bytes> sortKeyOf(long cookie) {
    return rows.get(RowKeys.numbered(RowKeys.COOKIE, cookie), Decoder::bytes);
  }

  private Dentry read(Bytes sortKey, Decoder in) {
    Dentry dentry = Dentry.read(sortKey, in);
    bytesRead += in.position() + sortKey.length();
    if (dentry.entry() instanceof Entry.Embedded) {
      rows.visit().beforeRead(dentry.entry().id());
    }
    return dentry;
  }

  private Dentry existing(Bytes sortKey) {
    return findKey(sortKey).orElseThrow(() -> Damage.of(id(), "an index leads to no entry"));
  }

  private Tally tally() {
    return rows.get(RowKeys.TALLY, Tally::read).orElseGet(() -> Tally.of(self));
  }

  private void count(Dentry dentry, int change) {
    Tally old = tally();
    long entries = old.entries() + (dentry.name().isPresent() ? change : 0);
    long subdirectories =
        old.subdirectories() + (dentry.entry() instanceof Entry.Subdirectory ? change : 0);
    Runnable counting = () -> retally(new Tally(entries, subdirectories, now, now));
    if (span().isWholeDirectory()) {
      rows.visit().observe(this::share, counting, this::share);
    } else {
      // Other partitions change the directory meanwhile, so it has no before and after.
      counting.run();
    }
  }

  private void retally(Tally tally) {
    rows.visit().beforeTally(loanId());
    rows.put(RowKeys.TALLY, tally::write);
  }
}
