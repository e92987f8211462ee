package dev.berth.maintenance.fsck;

import dev.berth.Bytes;
import dev.berth.client.inode.BuiltIn;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.OldVersion;
import dev.berth.client.inode.Tally;
import dev.berth.client.leader.RowKeys;
import dev.berth.client.leader.StoredDirectory;
import dev.berth.client.protocol.Request;
import dev.berth.maintenance.image.TreeWalk;
import dev.berth.metatable.Row;
import dev.berth.metatable.Run;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.scratch.Scratch;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** Checks one directory's files, and that its indexes and counts follow from its entries. */
final class DirectoryCheck {
  private static final List<Bytes> INDEXES =
      List.of(RowKeys.COOKIE, RowKeys.ALIAS, RowKeys.VERSION_INODE, RowKeys.NULL_VERSION);
  private static final int ROWS_PER_MEND = 1000;

  private final Inspection inspection;
  private final Round round;
  private final Stop stop;
  private final Remains directory;
  private final Scratch.SpillMap stored;
  private final Scratch.SpillMap implied;
  private long entries;
  private long subdirectories;
  private long versions;
  private long lastVersion;
  private boolean usesRegistry;

  DirectoryCheck(Inspection inspection, Stop stop, Remains directory) {
    this.inspection = inspection;
    this.round = inspection.round;
    this.stop = stop;
    this.directory = directory;
    this.stored = round.scratch.newMap();
    this.implied = round.scratch.newMap();
  }

  void run(Optional<Inode> self, Consumer<Stop> onChild) {
    // A partition's counts must be added to the others' in each tree.
    Optional<Bytes> state = state().filter(any -> directory.span().isWholeDirectory());
    Optional<Bytes> known = state.flatMap(round.sound::get);
    if (known.isPresent()) {
      if (new Decoder(known.get(), "walk").number() > 0) {
        forEachSubdirectory(onChild);
      }
      return;
    }
    long findings = round.findings();
    round.counts.directories++;
    try (stored;
        implied) {
      directory.scan(Bytes.EMPTY).forEach(row -> take(row, onChild));
      if (directory.damage().isEmpty()) {
        checkIndexes();
        if (directory.id.partition() == 0) {
          checkVersionCounts();
        }
        self.or(() -> BuiltIn.inode(directory.id, Instant.EPOCH)).ifPresent(this::checkTally);
      }
    }
    if (directory.damage().isEmpty() && round.findings() == findings && !usesRegistry) {
      Bytes count = new Encoder().number(subdirectories).toBytes();
      state.ifPresent(key -> round.sound.put(key, count));
    }
  }

  /** Returns what is equal for a directory that is the same in two trees, if that can be told. */
  private Optional<Bytes> state() {
    return directory
        .replay
        .filter(replay -> replay.changes().isEmpty())
        .map(
            replay ->
                new Encoder()
                    .raw(directory.id.toBytes())
                    .list(directory.rows.runs(), Run::write)
                    .toBytes());
  }

  private void forEachSubdirectory(Consumer<Stop> action) {
    for (Row row : directory.scan(RowKeys.ENTRY)) {
      directory
          .entry(row)
          .filter(dentry -> dentry.entry() instanceof Entry.Subdirectory)
          .ifPresent(dentry -> action.accept(stop.child(dentry)));
    }
  }

  private void take(Row row, Consumer<Stop> onChild) {
    Bytes kind = row.key().slice(0, 1);
    if (kind.equals(RowKeys.ENTRY)) {
      directory.entry(row).ifPresent(dentry -> takeEntry(dentry, onChild));
    } else if (kind.equals(RowKeys.VERSION)) {
      directory
          .decode(row, in -> OldVersion.at(RowKeys.withoutKind(row.key()), Inode.read(in)))
          .ifPresent(this::takeVersion);
    } else if (INDEXES.contains(kind) && !leadsToChild(row)) {
      stored.put(row.key(), row.value());
    }
  }

  private boolean leadsToChild(Row index) {
    return index.key().startsWith(RowKeys.COOKIE)
        && directory.decode(index, Decoder::bytes).flatMap(directory.span()::childFor).isPresent();
  }

  private void takeEntry(Dentry dentry, Consumer<Stop> onChild) {
    Entry entry = dentry.entry();
    entries += dentry.name().isPresent() ? 1 : 0;
    List<Row> index = StoredDirectory.indexRows(dentry);
    boolean twin = hasTwin(dentry, index.get(0));
    if (!twin) {
      index.forEach(row -> implied.put(row.key(), row.value()));
    }
    if (entry instanceof Entry.Subdirectory) {
      subdirectories++;
      onChild.accept(stop.child(dentry));
      return;
    }
    round.counts.files++;
    usesRegistry |= entry instanceof Entry.Link || !entry.id().home().equals(directory.id);
    Bytes path = TreeWalk.pathOf(stop.path(), dentry);
    if (twin) {
      inspection.report(
          path,
          "another entry has the same number",
          inspection.repairs.renumber(directory, dentry));
    }
    inspection.census.meet(path, directory, dentry).ifPresent(inode -> checkContent(path, inode));
  }

  /** Of two entries with one cookie, the one that the cookie's row leads to keeps it. */
  private boolean hasTwin(Dentry dentry, Row cookie) {
    return !stored.get(cookie.key()).equals(Optional.of(cookie.value()))
        && (implied.get(cookie.key()).isPresent()
            || directory.entryByCookie(dentry.entry().cookie()).isPresent());
  }

  private void takeVersion(OldVersion version) {
    versions++;
    lastVersion = Math.max(lastVersion, version.number());
    round.counts.files++;
    usesRegistry |= !version.inode().id().home().equals(directory.id);
    StoredDirectory.indexRows(version).forEach(row -> implied.put(row.key(), row.value()));
    Bytes path = pathOf(stop.path(), version);
    inspection.census.meet(path, directory, version);
    checkContent(path, version.inode());
  }

  static Bytes pathOf(Bytes bucket, OldVersion version) {
    return bucket
        .concat(Bytes.utf8("/"))
        .concat(version.key())
        .concat(Bytes.utf8(" (version " + version.number() + ")"));
  }

  private void checkContent(Bytes path, Inode inode) {
    List<Blocks.Gap> gaps = round.blocks.gaps(inode);
    if (!gaps.isEmpty()) {
      long lost = gaps.stream().mapToLong(gap -> gap.to() - gap.from()).sum();
      inspection.report(
          path,
          "%d of %d bytes cannot be read, the first at %d: %s"
              .formatted(lost, inode.body().size(), gaps.get(0).from(), gaps.get(0).reason()),
          inspection.lostAndFound.copy(path, inode, gaps));
    }
  }

  private void checkIndexes() {
    List<Row> right = new ArrayList<>();
    implied
        .entries(Row::new)
        .forEachRemaining(
            row -> {
              if (!stored.get(row.key()).equals(Optional.of(row.value()))) {
                correct(row, right);
              }
            });
    stored
        .keys()
        .forEachRemaining(
            key -> {
              if (implied.get(key).isEmpty()) {
                correct(new Row(key, Bytes.EMPTY), right);
              }
            });
    mendIndexes(right);
  }

  private void correct(Row row, List<Row> batch) {
    batch.add(row);
    if (batch.size() == ROWS_PER_MEND) {
      mendIndexes(batch);
    }
  }

  private void mendIndexes(List<Row> batch) {
    if (!batch.isEmpty()) {
      mend("the directory's indexes disagree with its entries", List.copyOf(batch));
      batch.clear();
    }
  }

  private void checkVersionCounts() {
    long last = directory.get(RowKeys.VERSION_COUNTS, Decoder::number).orElse(0L);
    Bytes right = new Encoder().number(Math.max(last, lastVersion)).number(versions).toBytes();
    Bytes recorded = directory.row(RowKeys.VERSION_COUNTS).value();
    if (recorded.isEmpty() ? versions > 0 : !recorded.equals(right)) {
      mend(
          "the bucket miscounts its " + versions + " older versions",
          List.of(new Row(RowKeys.VERSION_COUNTS, right)));
    }
  }

  private void checkTally(Inode self) {
    Inode recorded =
        directory.get(RowKeys.TALLY, in -> StoredDirectory.tallied(self, in)).orElse(self);
    Inode right = Tally.of(recorded).withCounts(entries, subdirectories).applyTo(recorded);
    if (!directory.span().isWholeDirectory()) {
      inspection.shares.add(stop.path(), directory, recorded, right);
    } else if (recorded.body().size() != entries || recorded.links() != right.links()) {
      mend(
          "the directory counts %d entries and %d links, but has %d and %d"
              .formatted(recorded.body().size(), recorded.links(), entries, right.links()),
          List.of(StoredDirectory.tallyRow(right)));
    }
  }

  /** No entry or version comes or goes without a change to one of the two counts. */
  private void mend(String problem, List<Row> rows) {
    List<Request.Mend.Seen> seen =
        List.of(directory.seen(RowKeys.TALLY), directory.seen(RowKeys.VERSION_COUNTS));
    inspection.report(stop.path(), problem, inspection.repairs.mend(directory.id, seen, rows));
  }
}
