package dev.berth.maintenance.fsck;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.client.inode.BuiltIn;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.leader.RowKeys;
import dev.berth.client.leader.StoredDirectory;
import dev.berth.client.node.StoredTree;
import dev.berth.client.protocol.Request;
import dev.berth.maintenance.Finding;
import dev.berth.maintenance.image.Window;
import dev.berth.metatable.Row;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.scratch.Scratch;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Walks one tree a level at a time, and goes on below whatever is damaged. Used once. */
final class Inspection {
  static final int OPENING_AT_ONCE = 64;

  private record Arrival(Stop stop, Remains.Opening opening) {}

  final Round round;
  final String name;
  final StoredTree tree;
  final Repairs repairs;
  final LostAndFound lostAndFound;
  final Census census;
  final Shares shares;

  /** Each directory that has been reached, and its path. */
  private final Scratch.SpillMap visited;

  /** Those that cannot be read whole, and their stops. */
  private final Scratch.SpillMap damaged;

  /** Those, and all below them. */
  private final Scratch.SpillMap cutOff;

  /** Entries that their directories disown. The rightful ones get to come first. */
  private Scratch.SpillMap disowned;

  Inspection(Round round, String name, StoredTree tree) {
    this.round = round;
    this.name = name;
    this.tree = tree;
    this.repairs = new Repairs(this);
    this.lostAndFound = new LostAndFound(round, name);
    this.census = new Census(this, round.scratch);
    this.shares = new Shares(this);
    this.visited = round.scratch.newMap();
    this.damaged = round.scratch.newMap();
    this.cutOff = round.scratch.newMap();
    this.disowned = round.scratch.newMap();
  }

  void run() {
    round.counts.trees++;
    try (repairs;
        census;
        visited;
        damaged;
        cutOff;
        Strays strays = new Strays(this)) {
      BuiltIn.tables().stream()
          .map(id -> Remains.Opening.start(tree, id))
          .toList()
          .forEach(opening -> readRegistry(opening.finish(round.backstage)));
      walk(Stop.top(tree.branch().root(), Bytes.utf8("/")));
      walk(Stop.top(BuiltIn.HIDDEN, Round.HIDDEN));
      strays.find();
      census.finish();
      shares.finish();
      damaged
          .entries((id, stop) -> Stop.read(stop))
          .forEachRemaining(stop -> reportDamaged(stop, strays));
      lostAndFound.sync();
    } finally {
      disowned.close();
    }
  }

  /** Visits a directory and all below it. */
  void walk(Stop top) {
    Scratch.SpillMap start = round.scratch.newMap();
    start.put(top.toBytes(), Bytes.EMPTY);
    descend(start, false);
    while (disowned.keys().hasNext()) {
      Scratch.SpillMap waiting = disowned;
      disowned = round.scratch.newMap();
      descend(waiting, true);
    }
  }

  Remains open(DirectoryId id) {
    return Remains.Opening.start(tree, id).finish(round.backstage);
  }

  /** Returns the partition of a directory that holds a segment. */
  Remains holderOf(DirectoryId directory, Bytes segment) {
    Remains at = open(directory);
    return at.span()
        .childFor(segment)
        .map(child -> holderOf(directory.withPartition(child), segment))
        .orElse(at);
  }

  Optional<Bytes> pathOf(DirectoryId id) {
    return visited.get(id.toBytes());
  }

  /** Returns whether any partition of a directory is damaged. */
  boolean isDamaged(DirectoryId id) {
    return !isWhole()
        && IntStream.range(0, DirectoryId.MAX_PARTITIONS)
            .anyMatch(partition -> damaged.get(id.withPartition(partition).toBytes()).isPresent());
  }

  /** Returns whether every row has been read so far. If not, what is missing proves nothing. */
  boolean isWhole() {
    return !damaged.keys().hasNext();
  }

  void report(Bytes path, String problem, Finding.Remedy remedy) {
    round.report(new Finding(name, path, problem, remedy));
  }

  private void readRegistry(Remains registry) {
    registry.scan(Bytes.EMPTY).forEach(row -> census.learn(registry, row));
    if (registry.damage().isPresent()) {
      Bytes path = Round.REGISTRIES.concat(Bytes.utf8("/" + registry.id.index()));
      damaged.put(
          registry.id.toBytes(),
          Stop.top(new InodeId(Stop.UNKNOWN_NUMBER, registry.id), path).toBytes());
    }
  }

  private void descend(Scratch.SpillMap first, boolean lastChance) {
    Scratch.SpillMap level = first;
    while (level.keys().hasNext()) {
      Scratch.SpillMap next = round.scratch.newMap();
      boolean takeDisowned = lastChance && level == first;
      Window<Arrival> window =
          new Window<>(
              round.backstage.scheduler(),
              OPENING_AT_ONCE,
              it -> visit(it.stop(), it.opening().finish(round.backstage), takeDisowned, next));
      for (Iterator<Bytes> stops = level.keys(); stops.hasNext(); ) {
        Stop stop = Stop.read(stops.next());
        window.add(
            Remains.Opening.start(tree, stop.id().home())
                .ended()
                .thenApply(opening -> new Arrival(stop, opening)));
      }
      window.drain();
      level.close();
      level = next;
    }
    level.close();
  }

  private void visit(Stop stop, Remains directory, boolean takeDisowned, Scratch.SpillMap next) {
    Optional<Inode> self = directory.self();
    Optional<Bytes> otherPath = pathOf(directory.id);
    if (otherPath.isPresent()) {
      report(stop.path(), "it is a second name of the directory " + otherPath.get(), drop(stop));
      return;
    }
    directory.expectRows();
    if (self.isEmpty() && !directory.id.isBuiltIn() && directory.damage().isEmpty()) {
      report(stop.path(), "the name leads to a directory that has been removed", drop(stop));
      return;
    }
    Optional<Inode> proper = self.map(it -> it.withId(stop.directory()).withParent(stop.parent()));
    if (!proper.equals(self)
        && !stop.sortKey().isEmpty()
        && stop.parent().number() != Stop.UNKNOWN_NUMBER) {
      if (!takeDisowned) {
        disowned.put(stop.toBytes(), Bytes.EMPTY);
        return;
      }
      List<Request.Mend.Seen> seen = List.of(directory.seen(RowKeys.SELF), seenEntry(stop));
      Row row = StoredDirectory.selfRow(proper.orElseThrow());
      report(
          stop.path(),
          "the directory names another as its parent",
          isWhole() ? repairs.mend(directory.id, seen, List.of(row)) : Finding.Remedy.NONE);
    }
    visited.put(directory.id.toBytes(), stop.path());
    new DirectoryCheck(this, stop, directory)
        .run(self, child -> next.put(child.toBytes(), Bytes.EMPTY));
    directory
        .span()
        .children()
        .forEach(child -> next.put(stop.partition(child).toBytes(), Bytes.EMPTY));
    if (directory.damage().isPresent()) {
      damaged.put(directory.id.toBytes(), stop.toBytes());
    }
    if (directory.damage().isPresent() || cutOff.get(stop.parent().home().toBytes()).isPresent()) {
      cutOff.put(directory.id.toBytes(), Bytes.EMPTY);
      if (!repairs.mayGiveUp()) {
        lostAndFound.copyFiles(stop.path(), directory, census);
      }
    }
  }

  private void reportDamaged(Stop stop, Strays strays) {
    Remains directory = open(stop.id().home());
    directory.expectRows();
    directory.scan(Bytes.EMPTY).forEach(row -> {});
    Optional<BerthException> lost = directory.damage();
    Finding.Remedy remedy = Finding.Remedy.NONE;
    if (lost.isPresent() && !directory.isBlankPartition() && repairs.heal(directory.id)) {
      remedy = Finding.Remedy.MENDED;
    } else if (lost.isPresent() && repairs.mayGiveUp()) {
      remedy = repairs.rebuild(stop, directory, strays.childrenOf(directory.id.first()));
    } else if (lostAndFound.hasCopyOf(stop.path())) {
      remedy = Finding.Remedy.SALVAGED;
    }
    String reason = lost.map(BerthException::getMessage).orElse("a row makes no sense");
    report(stop.path(), "the directory cannot be read whole: " + reason, remedy);
  }

  private Finding.Remedy drop(Stop stop) {
    return stop.sortKey().isEmpty() ? Finding.Remedy.NONE : repairs.drop(seenEntry(stop));
  }

  private Request.Mend.Seen seenEntry(Stop stop) {
    return holderOf(stop.parent().home(), stop.sortKey())
        .seen(RowKeys.ENTRY.concat(stop.sortKey()));
  }
}
