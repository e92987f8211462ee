package dev.berth.client.leader;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Name;
import dev.berth.client.inode.Body;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.Spelling;
import dev.berth.client.inode.Standing;
import dev.berth.client.protocol.Reply;
import dev.berth.metatable.Row;
import dev.berth.metatable.Transaction;
import dev.berth.prt.format.Damage;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** A directory in one transaction. It keeps entries, names, cookies and counts in step. */
final class Directory {
  /** A listing stops here, so that it fits in a message whatever its inodes hold. */
  static final int MAX_LISTING_BYTES = 4 << 20;

  /**
   * What changes with every entry. It has a row of its own, so that a path through a busy directory
   * reveals nothing uncommitted, and large attributes are not journaled with each create.
   */
  record Tally(long entries, long subdirectories, Instant modified, Instant changed) {
    Inode applyTo(Inode self) {
      return self.withBody(new Body.Directory(((Body.Directory) self.body()).parent(), entries))
          .withLinks(2 + subdirectories)
          .withTimes(self.times().with(modified, changed));
    }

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
  private final Instant now;
  private Inode self;
  private long bytesRead;

  Directory(Rows rows, Inode self, Instant now) {
    this.rows = rows;
    this.self = self;
    this.now = now;
  }

  InodeId id() {
    return self.id();
  }

  InodeId parent() {
    return ((Body.Directory) self.body()).parent();
  }

  /**
   * Returns the inode with its owner, ACLs and labels, but with counts and times that may be old.
   */
  Inode guard() {
    return self;
  }

  Inode inode() {
    return tally().applyTo(self);
  }

  /** An implied directory that is given attributes of its own stays, so that they do. */
  void store(Inode changed) {
    Inode inode = changed;
    if (!inode.protection().equals(self.protection()) || !inode.notes().equals(self.notes())) {
      rows.visit().beforeChange(id());
      inode = inode.withStanding(inode.standing().adopted());
    } else if (!((Body.Directory) inode.body()).parent().equals(parent())) {
      rows.visit().beforeChange(id());
    }
    retally(Tally.of(inode));
    self = inode;
    rows.put(RowKeys.SELF, inode::write);
  }

  /** Returns whether it has no entry at all, not even the nameless one. */
  boolean isBare() {
    return tally().entries() == 0 && findKey(Bytes.EMPTY).isEmpty();
  }

  /** Makes the id stale for good. It must be bare. */
  void destroy() {
    if (!isBare() || !new Versions(rows).isEmpty()) {
      throw notEmpty();
    }
    rows.visit().beforeMove(id());
    rows.visit().beforeTally(id());
    rows.delete(RowKeys.SELF);
    rows.delete(RowKeys.TALLY);
  }

  static BerthException notEmpty() {
    return new BerthException(Errno.ENOTEMPTY, "the directory is not empty");
  }

  /** Finds what the file view calls by a name. An entry with an alias also has its own, if free. */
  Optional<Dentry> find(Name name) {
    return findAlias(name)
        .or(() -> spelled(name).min(Comparator.comparing(dentry -> dentry.alias().isPresent())));
  }

  private boolean isListed(Name name) {
    return findAlias(name).isPresent()
        || spelled(name).anyMatch(dentry -> dentry.alias().isEmpty());
  }

  private Optional<Dentry> findAlias(Name name) {
    return Spelling.mayBeAlias(name)
        ? rows.get(RowKeys.ALIAS.concat(name.bytes()), Decoder::bytes).map(this::existing)
        : Optional.empty();
  }

  Optional<Dentry> findKey(Bytes sortKey) {
    return rows.get(RowKeys.ENTRY.concat(sortKey), in -> read(sortKey, in));
  }

  Optional<Dentry> findByCookie(long cookie) {
    return rows.get(RowKeys.numbered(RowKeys.COOKIE, cookie), Decoder::bytes).map(this::existing);
  }

  /** Adds an entry whose sort key and name are free. */
  void add(Dentry dentry) {
    replace(dentry);
    rows.put(
        RowKeys.numbered(RowKeys.COOKIE, dentry.entry().cookie()),
        out -> out.bytes(dentry.sortKey()));
    dentry
        .alias()
        .ifPresent(
            alias ->
                rows.put(RowKeys.ALIAS.concat(alias.bytes()), out -> out.bytes(dentry.sortKey())));
    count(dentry, 1);
  }

  /** Returns a name that is free for a segment: its own if possible. */
  Name freeName(Bytes segment) {
    Optional<Name> name = Spelling.name(segment);
    for (int attempt = 0; name.isEmpty() || isListed(name.get()); attempt++) {
      name = Optional.of(Spelling.alias(segment, attempt));
    }
    return name.get();
  }

  /** Rewrites an entry, which keeps its name and cookie. */
  void replace(Dentry dentry) {
    if (dentry.entry() instanceof Entry.Embedded) {
      rows.visit().beforeChange(dentry.entry().id());
    }
    rows.put(RowKeys.ENTRY.concat(dentry.sortKey()), dentry::write);
  }

  void remove(Dentry dentry) {
    // A subdirectory is lent as part of this directory.
    rows.visit()
        .beforeMove(dentry.entry() instanceof Entry.Subdirectory ? id() : dentry.entry().id());
    rows.delete(RowKeys.ENTRY.concat(dentry.sortKey()));
    rows.delete(RowKeys.numbered(RowKeys.COOKIE, dentry.entry().cookie()));
    dentry.alias().ifPresent(alias -> rows.delete(RowKeys.ALIAS.concat(alias.bytes())));
    if (rows.visit().inJob()) {
      dentry
          .name()
          .ifPresent(name -> rows.put(RowKeys.DELETION.concat(name.bytes()), out -> out.u8(0)));
    }
    count(dentry, -1);
  }

  /** Makes an implied directory stay, as the file view's own would, once that has emptied it. */
  void keepIfBare() {
    if (self.standing().is(Standing.IMPLIED) && isBare()) {
      store(inode().withStanding(self.standing().adopted()));
    }
  }

  Reply.Listing listByName(Bytes from, int limit) {
    return list(
        RowKeys.ENTRY,
        from,
        limit,
        row -> rows.decode(row.value(), in -> read(RowKeys.withoutKind(row.key()), in)));
  }

  Reply.Listing listByCookie(Bytes from, int limit) {
    return list(
        RowKeys.COOKIE, from, limit, row -> existing(rows.decode(row.value(), Decoder::bytes)));
  }

  private Reply.Listing list(Bytes kind, Bytes from, int limit, Function<Row, Dentry> dentry) {
    Transaction.Page page =
        rows.transaction().scan(rows.directory(), kind, kind.concat(from), limit);
    List<Dentry> items = new ArrayList<>();
    bytesRead = 0;
    for (Row row : page.rows()) {
      if (bytesRead > MAX_LISTING_BYTES) {
        return new Reply.Listing(items, Optional.of(RowKeys.withoutKind(row.key())));
      }
      items.add(dentry.apply(row));
    }
    return new Reply.Listing(items, page.next().map(RowKeys::withoutKind));
  }

  /** Returns the file and the directory whose segment is a name's, as far as they exist. */
  private Stream<Dentry> spelled(Name name) {
    Bytes segment = Spelling.segment(name);
    return Stream.concat(
        findKey(segment).stream(), findKey(Spelling.sortKey(segment, true)).stream());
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
    return findKey(sortKey)
        .orElseThrow(() -> Damage.of(rows.directory(), "an index leads to no entry"));
  }

  private Tally tally() {
    return rows.get(RowKeys.TALLY, Tally::read).orElseGet(() -> Tally.of(self));
  }

  private void count(Dentry dentry, int change) {
    Tally old = tally();
    long entries = old.entries() + (dentry.name().isPresent() ? change : 0);
    long subdirectories =
        old.subdirectories() + (dentry.entry() instanceof Entry.Subdirectory ? change : 0);
    rows.visit()
        .observe(
            this::inode, () -> retally(new Tally(entries, subdirectories, now, now)), this::inode);
  }

  private void retally(Tally tally) {
    rows.visit().beforeTally(id());
    rows.put(RowKeys.TALLY, tally::write);
  }
}
