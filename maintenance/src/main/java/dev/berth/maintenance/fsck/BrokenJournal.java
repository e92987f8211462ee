package dev.berth.maintenance.fsck;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.client.node.Backstage;
import dev.berth.client.protocol.Branch;
import dev.berth.journal.Batch;
import dev.berth.journal.Replay;
import dev.berth.journal.Replays;
import dev.berth.journal.Segment;
import dev.berth.metatable.StoredRows;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.Kind;
import dev.berth.prt.format.NumberedLog;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.store.Listing;
import dev.berth.prt.store.ObjectStore;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;

/** A journal that cannot be replayed, as far as its segments can be read one by one. It waits. */
final class BrokenJournal {
  private final Backstage backstage;
  private final Branch branch;
  private final DirectoryId directory;
  private final Replays replays;
  private final Deque<Bytes> changes = new ArrayDeque<>();
  private Optional<Batch.Checkpoint> checkpoint = Optional.empty();
  private long newest;

  BrokenJournal(Backstage backstage, Branch branch, DirectoryId directory) {
    this.backstage = backstage;
    this.branch = branch;
    this.directory = directory;
    this.replays = backstage.replays(branch);
    branch.namespace().ifPresent(this::readBackwards);
  }

  long newest() {
    return newest;
  }

  /** Returns those segments over the newest checkpoint among them. */
  StoredRows rows() {
    Replay replay =
        new Replay(
            replays.blank(directory).journal(),
            checkpoint.map(Batch.Checkpoint::state),
            List.copyOf(changes),
            Optional.empty());
    try {
      return backstage
          .scheduler()
          .await(StoredRows.of(backstage.tables(), branch.catalog(), replay));
    } catch (BerthException e) {
      Round.requireDamage(e);
      return StoredRows.of(backstage.tables(), List.of());
    }
  }

  private void readBackwards(ObjectId namespace) {
    String prefix = Keys.journal(namespace, directory);
    Optional<Segment> later = Optional.empty();
    long laterNumber = 0;
    long needed = 1;
    for (ObjectStore.Listed object :
        new Listing(backstage.store(), backstage.scheduler(), prefix)) {
      if (Keys.JournalId.of(object.key()).isEmpty()) {
        continue;
      }
      long number = NumberedLog.numberOf(object.key());
      newest = Math.max(newest, number);
      if (number < needed) {
        return;
      }
      Optional<Segment> segment = read(number);
      Optional<Segment> next = laterNumber == number + 1 ? later : Optional.empty();
      if (segment.isPresent() && counts(segment.get(), next)) {
        changes.addFirst(segment.get().batch().changes());
        checkpoint = checkpoint.or(() -> segment.get().batch().checkpoint());
        needed = checkpoint.map(base -> base.throughSequence() + 1).orElse(1L);
      }
      later = segment;
      laterNumber = number;
    }
  }

  /** The next segment knows. Without it, only a decision that says abort is proof. */
  private boolean counts(Segment segment, Optional<Segment> next) {
    if (next.isPresent() || segment.decision().isEmpty()) {
      return next.filter(it -> it.author().afterAbort()).isEmpty();
    }
    String key = Keys.decision(segment.decision().get());
    try {
      return backstage
          .scheduler()
          .await(backstage.store().get(key))
          .map(object -> Kind.DECISION.open(backstage.store().encryption(), object, key).flag())
          .orElse(true);
    } catch (BerthException e) {
      Round.requireDamage(e);
      return true;
    }
  }

  private Optional<Segment> read(long number) {
    try {
      return backstage.scheduler().await(replays.segment(directory, number));
    } catch (BerthException e) {
      Round.requireDamage(e);
      return Optional.empty();
    }
  }
}
