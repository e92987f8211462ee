package dev.berth.client.leader;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Name;
import dev.berth.client.inode.Body;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.protocol.Reply;
import dev.berth.metatable.Row;
import dev.berth.metatable.Transaction;
import dev.berth.prt.format.Damage;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** A directory in one transaction. It keeps entries, cookies and counts in step. */
final class Directory {
  private static final Bytes SLASH = Bytes.utf8("/");

  /** A listing stops here, so that it fits in a message whatever its inodes hold. */
  private static final int MAX_LISTING_BYTES = 4 << 20;

  /**
   * What changes with every entry. It has a row of its own, so that a path through a busy directory
   * reveals nothing uncommitted, and large attributes are not journaled with each create.
   */
  private record Tally(long entries, long subdirectories, Instant modified, Instant changed) {
    static Tally of(Inode inode) {
      return new Tally(
          inode.body().size(),
          inode.links() - 2,
          inode.times().modified(),
          inode.times().changed());
    }

    static Tally read(Decoder in) {
      return new Tally(in.number(), in.number(), in.time(), in.time());
    }

    void write(Encoder out) {
      out.number(entries).number(subdirectories).time(modified).time(changed);
    }
  }

  private final Rows rows;
  private Inode self;
  private long bytesRead;

  Directory(Rows rows, Inode self) {
    this.rows = rows;
    this.self = self;
  }

  InodeId id() {
    return self.id();
  }

  InodeId parent() {
    return ((Body.Directory) self.body()).parent();
  }

  /** Returns the inode with its owner and ACLs, but with counts and times that may be old. */
  Inode guard() {
    return self;
  }

  Inode inode() {
    Tally tally = tally();
    return self.withBody(new Body.Directory(parent(), tally.entries()))
        .withLinks(2 + tally.subdirectories())
        .withTimes(self.times().with(tally.modified(), tally.changed()));
  }

  void store(Inode inode) {
    if (!inode.protection().equals(self.protection())
        || !inode.notes().xattrs().equals(self.notes().xattrs())) {
      rows.visit().beforeChange(id());
    }
    self = inode;
    rows.put(RowKeys.SELF, inode::write);
    rows.put(RowKeys.TALLY, Tally.of(inode)::write);
  }

  /** Makes the id stale for good. */
  void destroy() {
    if (tally().entries() > 0) {
      throw new BerthException(Errno.ENOTEMPTY, "the directory is not empty");
    }
    rows.delete(RowKeys.SELF);
    rows.delete(RowKeys.TALLY);
  }

  Optional<Entry> find(Name name) {
    Bytes key = RowKeys.ENTRY.concat(name.bytes());
    return rows.get(key, this::readEntry).or(() -> rows.get(key.concat(SLASH), this::readEntry));
  }

  Optional<Reply.Listing.Item> findByCookie(long cookie) {
    return rows.get(RowKeys.numbered(RowKeys.COOKIE, cookie), Decoder::bytes).map(this::item);
  }

  /** Adds an entry under a name that is free. */
  void add(Name name, Entry entry, Instant now) {
    replace(name, entry);
    rows.put(
        RowKeys.numbered(RowKeys.COOKIE, entry.cookie()), out -> out.bytes(sortKey(name, entry)));
    count(entry, 1, now);
  }

  /** Rewrites an entry, which keeps its cookie. */
  void replace(Name name, Entry entry) {
    if (entry instanceof Entry.Embedded) {
      rows.visit().beforeChange(entry.id());
    }
    rows.put(RowKeys.ENTRY.concat(sortKey(name, entry)), entry::write);
  }

  void remove(Name name, Entry entry, Instant now) {
    // A subdirectory is lent as part of this directory.
    rows.visit().beforeMove(entry instanceof Entry.Subdirectory ? id() : entry.id());
    rows.delete(RowKeys.ENTRY.concat(sortKey(name, entry)));
    rows.delete(RowKeys.numbered(RowKeys.COOKIE, entry.cookie()));
    count(entry, -1, now);
  }

  Reply.Listing listByName(Bytes from, int limit) {
    return list(
        RowKeys.ENTRY,
        from,
        limit,
        row ->
            new Reply.Listing.Item(
                nameOf(withoutKind(row.key())), rows.decode(row.value(), this::readEntry)));
  }

  Reply.Listing listByCookie(Bytes from, int limit) {
    return list(RowKeys.COOKIE, from, limit, row -> item(rows.decode(row.value(), Decoder::bytes)));
  }

  private Reply.Listing list(
      Bytes kind, Bytes from, int limit, Function<Row, Reply.Listing.Item> item) {
    Transaction.Page page =
        rows.transaction().scan(rows.directory(), kind, kind.concat(from), limit);
    List<Reply.Listing.Item> items = new ArrayList<>();
    bytesRead = 0;
    for (Row row : page.rows()) {
      if (bytesRead > MAX_LISTING_BYTES) {
        return new Reply.Listing(items, Optional.of(withoutKind(row.key())));
      }
      items.add(item.apply(row));
    }
    return new Reply.Listing(items, page.next().map(Directory::withoutKind));
  }

  private Entry readEntry(Decoder in) {
    Entry entry = Entry.read(in);
    bytesRead += in.position();
    if (entry instanceof Entry.Embedded) {
      rows.visit().beforeRead(entry.id());
    }
    return entry;
  }

  private Reply.Listing.Item item(Bytes sortKey) {
    Entry entry =
        rows.get(RowKeys.ENTRY.concat(sortKey), this::readEntry)
            .orElseThrow(() -> Damage.of(rows.directory(), "a cookie leads to no entry"));
    return new Reply.Listing.Item(nameOf(sortKey), entry);
  }

  private Tally tally() {
    return rows.get(RowKeys.TALLY, Tally::read).orElseGet(() -> Tally.of(self));
  }

  private void count(Entry entry, int change, Instant now) {
    Tally old = tally();
    long subdirectories = old.subdirectories() + (entry instanceof Entry.Subdirectory ? change : 0);
    rows.put(RowKeys.TALLY, new Tally(old.entries() + change, subdirectories, now, now)::write);
  }

  private static Bytes sortKey(Name name, Entry entry) {
    return entry instanceof Entry.Subdirectory ? name.bytes().concat(SLASH) : name.bytes();
  }

  private static Name nameOf(Bytes sortKey) {
    int last = sortKey.length() - 1;
    return new Name(sortKey.at(last) == '/' ? sortKey.slice(0, last) : sortKey);
  }

  private static Bytes withoutKind(Bytes key) {
    return key.slice(1, key.length());
  }
}
