package dev.berth.client.leader;

import dev.berth.Bytes;
import dev.berth.client.Name;
import dev.berth.client.inode.Account;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.OldVersion;
import dev.berth.client.inode.Span;
import dev.berth.client.inode.Tally;
import dev.berth.metatable.Row;
import dev.berth.metatable.StoredRows;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Scheduler;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/** One partition's rows as a cut or a snapshot has them, read without a leader. It waits. */
public record StoredDirectory(DirectoryId id, StoredRows rows, Scheduler scheduler) {
  /** Fetches what {@link #inode} needs. */
  public CompletableFuture<StoredDirectory> warmed() {
    return Futures.ended(rows.get(RowKeys.SELF)).thenApply(unused -> this);
  }

  /** Returns the names that it holds: all, unless the directory has split. */
  public Span span() {
    return new Span(id.partition(), get(RowKeys.SELF, Inode::read).map(Inode::depth).orElse(0));
  }

  /** Returns the partitions that have split off from this one. */
  public List<DirectoryId> children() {
    return span().children().stream().map(id::withPartition).toList();
  }

  /**
   * Returns the directory's inode, with this partition's share of the counts. One that is built in
   * has none until it is changed.
   */
  public Optional<Inode> inode() {
    return get(RowKeys.SELF, Inode::read)
        .map(self -> get(RowKeys.TALLY, Tally::read).map(it -> it.applyTo(self)).orElse(self));
  }

  public Iterable<Dentry> entries() {
    return scan(RowKeys.ENTRY, Dentry::read);
  }

  /** Returns the inodes of a bucket's older versions and delete markers. */
  public Iterable<Inode> olderVersions() {
    return scan(RowKeys.VERSION, (key, in) -> Inode.read(in));
  }

  /** Returns a registry's hard-linked inodes. */
  public Iterable<Inode> linked() {
    return scan(RowKeys.SHARED, (key, in) -> Inode.read(in));
  }

  public Iterable<Account> accounts() {
    return scan(RowKeys.ACCOUNT, (key, in) -> Account.read(in));
  }

  public Optional<Inode> linked(long inodeNumber) {
    return get(RowKeys.numbered(RowKeys.SHARED, inodeNumber), Inode::read);
  }

  /** Returns whether a registry knows of any file that is hard-linked, or has left its home. */
  public boolean tracksAnyFile() {
    return Stream.of(RowKeys.SHARED, RowKeys.LOCATION)
        .anyMatch(kind -> rows.scan(kind, scheduler).iterator().hasNext());
  }

  /** Returns the names that jobs have removed here, whether or not they have been used again. */
  public Iterable<Name> deletions() {
    return scan(RowKeys.DELETION, (key, in) -> new Name(key));
  }

  public static Row selfRow(Inode inode) {
    return new Row(RowKeys.SELF, Rows.encode(inode::write));
  }

  public static Row entryRow(Dentry dentry) {
    return new Row(RowKeys.ENTRY.concat(dentry.sortKey()), Rows.encode(dentry::write));
  }

  /** Returns the rows that lead to an entry: its cookie's, and then its alias's if it has one. */
  public static List<Row> indexRows(Dentry dentry) {
    Bytes sortKey = Rows.encode(out -> out.bytes(dentry.sortKey()));
    Row cookie = new Row(RowKeys.numbered(RowKeys.COOKIE, dentry.entry().cookie()), sortKey);
    return dentry
        .alias()
        .map(alias -> List.of(cookie, new Row(RowKeys.ALIAS.concat(alias.bytes()), sortKey)))
        .orElse(List.of(cookie));
  }

  /** Returns the rows that lead to an older version. */
  public static List<Row> indexRows(OldVersion version) {
    Row byInode =
        new Row(
            RowKeys.numbered(RowKeys.VERSION_INODE, version.inode().id().number()),
            Rows.encode(out -> out.bytes(version.position())));
    Bytes number = Rows.encode(out -> out.number(version.number()));
    return version.isNull()
        ? List.of(byInode, new Row(RowKeys.NULL_VERSION.concat(version.key()), number))
        : List.of(byInode);
  }

  /** Returns the row that gives a directory the counts and times of this inode. */
  public static Row tallyRow(Inode self) {
    return new Row(RowKeys.TALLY, Rows.encode(Tally.of(self)::write));
  }

  /** Returns a directory's inode with what a value of that row says. */
  public static Inode tallied(Inode self, Decoder tally) {
    return Tally.read(tally).applyTo(self);
  }

  public static Row linkedRow(Inode inode) {
    return new Row(
        RowKeys.numbered(RowKeys.SHARED, inode.id().number()), Rows.encode(inode::write));
  }

  public static Row locationRow(long inodeNumber, DirectoryId holder) {
    return new Row(RowKeys.numbered(RowKeys.LOCATION, inodeNumber), holder.toBytes());
  }

  public static Row deletionRow(Name name) {
    return new Row(RowKeys.DELETION.concat(name.bytes()), Rows.encode(out -> out.u8(0)));
  }

  private <T> Optional<T> get(Bytes key, Function<Decoder, T> reader) {
    return scheduler.await(rows.get(key)).map(value -> reader.apply(new Decoder(value, id)));
  }

  private <T> Iterable<T> scan(Bytes kind, BiFunction<Bytes, Decoder, T> reader) {
    Span span = span();
    return () ->
        StreamSupport.stream(rows.scan(kind, scheduler).spliterator(), false)
            .filter(row -> RowKeys.isOwn(span, row))
            .map(row -> reader.apply(RowKeys.withoutKind(row.key()), new Decoder(row.value(), id)))
            .iterator();
  }
}
