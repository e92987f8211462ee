package dev.berth.maintenance.fsck;

import dev.berth.Bytes;
import dev.berth.client.inode.BuiltIn;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.OldVersion;
import dev.berth.client.inode.Span;
import dev.berth.client.leader.RowKeys;
import dev.berth.client.leader.StoredDirectory;
import dev.berth.client.protocol.Request;
import dev.berth.maintenance.Finding;
import dev.berth.metatable.Row;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.runtime.Lru;
import dev.berth.prt.scratch.Scratch;
import java.util.List;
import java.util.Optional;

/** Holds a tree's registries against its entries: link counts, and where files have moved. */
final class Census implements AutoCloseable {
  private final Inspection inspection;

  /** Many files in a row have come through the same few partitions. */
  private final Lru<DirectoryId, Remains> recent = new Lru<>(Span.MAX_DEPTH + 2);

  // All by the key of a registry's row.
  private final Scratch.SpillMap rows;
  private final Scratch.SpillMap timesMet;
  private final Scratch.SpillMap firstPaths;

  Census(Inspection inspection, Scratch scratch) {
    this.inspection = inspection;
    this.rows = scratch.newMap();
    this.timesMet = scratch.newMap();
    this.firstPaths = scratch.newMap();
  }

  void learn(Remains registry, Row row) {
    if ((row.key().startsWith(RowKeys.SHARED) && registry.decode(row, Inode::read).isPresent())
        || (row.key().startsWith(RowKeys.LOCATION)
            && registry.decode(row, DirectoryId::read).isPresent())) {
      rows.put(row.key(), row.value());
    }
  }

  /** Counts an entry that is no directory, and returns its inode if that can be found. */
  Optional<Inode> meet(Bytes path, Remains directory, Dentry dentry) {
    Bytes key = RowKeys.ENTRY.concat(dentry.sortKey());
    if (dentry.entry() instanceof Entry.Embedded file) {
      if (!checkLocation(path, directory, file.id(), key)) {
        inspection.report(
            path,
            "another file has the same number",
            inspection.repairs.renumber(directory, dentry));
      }
      return Optional.of(file.inode());
    }
    long number = dentry.entry().id().number();
    Optional<Inode> inode = linked(number);
    if (inode.isPresent()) {
      count(RowKeys.numbered(RowKeys.SHARED, number));
      firstPaths.getOrPut(RowKeys.numbered(RowKeys.SHARED, number), path);
    } else {
      inspection.report(
          path,
          "the hard link leads to no inode",
          inspection.isDamaged(BuiltIn.registry(number))
              ? Finding.Remedy.NONE
              : inspection.repairs.drop(directory.seen(key)));
    }
    return inode;
  }

  void meet(Bytes path, Remains bucket, OldVersion version) {
    Bytes key = RowKeys.VERSION.concat(version.position());
    if (!checkLocation(path, bucket, version.inode().id(), key)) {
      inspection.report(path, "another file has the same number", Finding.Remedy.NONE);
    }
  }

  /** Checks each row against the entries that were met, unless some could not be. */
  void finish() {
    if (inspection.isWhole()) {
      rows.entries(Row::new).forEachRemaining(this::judge);
    }
  }

  Optional<Inode> linked(long number) {
    return rows.get(RowKeys.numbered(RowKeys.SHARED, number))
        .map(value -> Inode.read(new Decoder(value, "census")));
  }

  @Override
  public void close() {
    rows.close();
    timesMet.close();
    firstPaths.close();
  }

  /** Returns false if the id rightly leads somewhere else. */
  private boolean checkLocation(Bytes path, Remains holder, InodeId id, Bytes rowKey) {
    DirectoryId registry = BuiltIn.registry(id.number());
    Bytes key = RowKeys.numbered(RowKeys.LOCATION, id.number());
    Optional<Bytes> value = rows.get(key);
    DirectoryId said =
        value.map(it -> DirectoryId.read(new Decoder(it, "census"))).orElse(id.home());
    if (rows.get(RowKeys.numbered(RowKeys.SHARED, id.number())).isPresent()) {
      return false;
    }
    DirectoryId led = said.equals(holder.id) ? said : followSplits(said, id);
    if (led.equals(holder.id)) {
      value.ifPresent(any -> count(key));
      return true;
    }
    if (inspection.isDamaged(registry)) {
      return true;
    }
    Remains other = inspection.open(led);
    if (other.entryByCookie(id.number()).isPresent()
        || !other.row(RowKeys.numbered(RowKeys.VERSION_INODE, id.number())).value().isEmpty()) {
      return false;
    }
    count(key);
    Row right =
        holder.id.equals(id.home())
            ? new Row(key, Bytes.EMPTY)
            : StoredDirectory.locationRow(id.number(), holder.id);
    List<Request.Mend.Seen> seen =
        List.of(
            holder.seen(rowKey),
            new Request.Mend.Seen(registry, new Row(key, value.orElse(Bytes.EMPTY))));
    inspection.report(
        path,
        "the file cannot be found by its id, since its registry has it elsewhere",
        inspection.repairs.mend(registry, seen, List.of(right)));
    return true;
  }

  /** Returns the partition to which the rows of a file's cookie lead from another. */
  private DirectoryId followSplits(DirectoryId from, InodeId id) {
    Remains partition = recent.get(from);
    if (partition == null) {
      partition = inspection.open(from);
      recent.put(from, partition, 1);
    }
    return partition
        .get(RowKeys.numbered(RowKeys.COOKIE, id.number()), Decoder::bytes)
        .flatMap(partition.span()::childFor)
        .map(child -> followSplits(from.withPartition(child), id))
        .orElse(from);
  }

  private void judge(Row row) {
    long number = new Decoder(RowKeys.withoutKind(row.key()), "census").u64();
    DirectoryId registry = BuiltIn.registry(number);
    Request.Mend.Seen unchanged = new Request.Mend.Seen(registry, row);
    Bytes unnamed = Bytes.utf8(Round.NO_NAME + "/#" + number);
    long met = timesMet(row.key());
    if (row.key().startsWith(RowKeys.LOCATION)) {
      if (met == 0) {
        Remains said = inspection.open(DirectoryId.read(new Decoder(row.value(), "census")));
        Request.Mend.Seen absent = said.seen(RowKeys.numbered(RowKeys.COOKIE, number));
        inspection.report(
            unnamed,
            "a registry places a file that is not there",
            inspection.repairs.mend(
                registry, List.of(unchanged, absent), List.of(new Row(row.key(), Bytes.EMPTY))));
      }
      return;
    }
    Inode inode = linked(number).orElseThrow();
    if (met == 0) {
      inspection.report(
          unnamed,
          "a hard-linked file has no name",
          inspection.repairs.adopt(
              Optional.empty(), new Entry.Link(inode.id(), number), unchanged));
    } else if (met != inode.links()) {
      // Each link and unlink changes the row, so the count is right for as long as that is the
      // same.
      Row right = StoredDirectory.linkedRow(inode.withLinks(met));
      inspection.report(
          firstPaths.get(row.key()).orElseThrow(),
          "the file counts %d links, but has %d".formatted(inode.links(), met),
          inspection.repairs.mend(registry, List.of(unchanged), List.of(right)));
    }
  }

  private void count(Bytes key) {
    timesMet.put(key, new Encoder().number(timesMet(key) + 1).toBytes());
  }

  private long timesMet(Bytes key) {
    return timesMet.get(key).map(value -> new Decoder(value, "census").number()).orElse(0L);
  }
}
