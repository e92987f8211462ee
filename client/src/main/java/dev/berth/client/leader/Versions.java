package dev.berth.client.leader;

import dev.berth.Bytes;
import dev.berth.client.inode.Amount;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.OldVersion;
import dev.berth.client.protocol.Reply;
import dev.berth.client.serving.KeySpace;
import dev.berth.metatable.Row;
import dev.berth.metatable.Transaction;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The versions of a key space that are not current, and its delete markers: rows of its root, by
 * key and then newest first. The tree itself holds only current files, so the file view and plain
 * listings never meet them.
 */
record Versions(Rows rows) {
  /** The last number given to a version, and how many are kept. */
  private record Counts(long last, long kept) {
    static Counts read(Decoder in) {
      return new Counts(in.number(), in.number());
    }

    void write(Encoder out) {
      out.number(last).number(kept);
    }
  }

  boolean isEmpty() {
    return counts().kept() == 0;
  }

  /** Returns a number above that of every version so far. */
  long nextNumber() {
    Counts old = counts();
    rows.put(RowKeys.VERSION_COUNTS, new Counts(old.last() + 1, old.kept())::write);
    return old.last() + 1;
  }

  /** The null version is also found by its number, since the file view may make another. */
  Optional<OldVersion> find(Bytes key, long version) {
    Optional<Long> number =
        version == KeySpace.NULL_VERSION
            ? rows.get(RowKeys.NULL_VERSION.concat(key), Decoder::number)
            : Optional.of(version);
    return number.flatMap(found -> at(OldVersion.position(key, found)));
  }

  Optional<OldVersion> findByInode(long inodeNumber) {
    return rows.get(RowKeys.numbered(RowKeys.VERSION_INODE, inodeNumber), Decoder::bytes)
        .flatMap(this::at);
  }

  /** Returns a key's newest version but one that this transaction has removed. */
  Optional<OldVersion> newest(Bytes key) {
    Bytes prefix = RowKeys.VERSION.concat(OldVersion.prefix(key));
    for (Optional<Bytes> from = Optional.of(prefix); from.isPresent(); ) {
      Transaction.Page page = rows.transaction().scan(rows.directory(), prefix, from.get(), 1);
      Optional<OldVersion> found =
          page.rows().stream().findFirst().flatMap(row -> at(RowKeys.withoutKind(row.key())));
      if (found.isPresent()) {
        return found;
      }
      from = page.next();
    }
    return Optional.empty();
  }

  /** Keeps an inode. A file that the file view brought here may need another version for that. */
  OldVersion add(Bytes key, Inode inode) {
    long version = inode.standing().version();
    boolean taken =
        version == KeySpace.NULL_VERSION
            ? find(key, version).isPresent()
            : version > counts().last()
                || newest(key).filter(top -> top.number() >= version).isPresent();
    long number = version == KeySpace.NULL_VERSION || taken ? nextNumber() : version;
    OldVersion added =
        new OldVersion(
            key, number, taken ? inode.withStanding(inode.standing().withVersion(number)) : inode);
    replace(added);
    rows.put(
        RowKeys.numbered(RowKeys.VERSION_INODE, inode.id().number()),
        out -> out.bytes(added.position()));
    if (added.isNull()) {
      rows.put(RowKeys.NULL_VERSION.concat(key), out -> out.number(number));
    }
    count(1);
    rows.bill().charge(rows.directory(), Amount.of(inode));
    return added;
  }

  void replace(OldVersion version) {
    rows.put(RowKeys.VERSION.concat(version.position()), version.inode()::write);
  }

  void remove(OldVersion version) {
    rows.delete(RowKeys.VERSION.concat(version.position()));
    rows.delete(RowKeys.numbered(RowKeys.VERSION_INODE, version.inode().id().number()));
    if (version.isNull()) {
      rows.delete(RowKeys.NULL_VERSION.concat(version.key()));
    }
    count(-1);
    rows.bill().charge(rows.directory(), Amount.of(version.inode()).negated());
  }

  Reply.History list(Bytes from, int limit) {
    Transaction.Page page =
        rows.transaction()
            .scan(rows.directory(), RowKeys.VERSION, RowKeys.VERSION.concat(from), limit);
    List<OldVersion> versions = new ArrayList<>();
    long bytes = 0;
    for (Row row : page.rows()) {
      Bytes position = RowKeys.withoutKind(row.key());
      if (bytes > Partition.MAX_LISTING_BYTES) {
        return new Reply.History(versions, Optional.of(position));
      }
      bytes += position.length() + row.value().length();
      versions.add(OldVersion.at(position, rows.decode(row.value(), Inode::read)));
    }
    return new Reply.History(versions, page.next().map(RowKeys::withoutKind));
  }

  private Optional<OldVersion> at(Bytes position) {
    return rows.get(RowKeys.VERSION.concat(position), Inode::read)
        .map(inode -> OldVersion.at(position, inode));
  }

  private Counts counts() {
    return rows.get(RowKeys.VERSION_COUNTS, Counts::read).orElse(new Counts(0, 0));
  }

  private void count(int change) {
    Counts old = counts();
    rows.put(RowKeys.VERSION_COUNTS, new Counts(old.last(), old.kept() + change)::write);
  }
}
