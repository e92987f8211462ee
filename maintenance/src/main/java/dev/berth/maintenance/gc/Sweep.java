package dev.berth.maintenance.gc;

import dev.berth.client.node.Backstage;
import dev.berth.client.node.Cut;
import dev.berth.journal.Decisions;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.NumberedLog;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.format.Roll;
import dev.berth.prt.format.Watermark;
import dev.berth.prt.store.Listing;
import dev.berth.prt.store.ObjectStore;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Predicate;

/** Deletes the objects that a cut may judge, that are past their grace, and that nothing needs. */
final class Sweep {
  final Marks marks;
  final Bin bin;
  final Roll roll;
  final Watermark watermark;
  private final Backstage backstage;
  private final Instant now;
  private final Duration grace;

  Sweep(Backstage backstage, Cut cut, Marks marks, Bin bin, Duration grace) {
    this.backstage = backstage;
    this.marks = marks;
    this.bin = bin;
    this.roll = cut.roll();
    this.watermark = cut.watermark();
    // Ages are told by the store's own clock, which has just dated the cut.
    this.now =
        backstage.scheduler().await(backstage.store().list(Keys.CUTS, "", 1)).get(0).stored();
    this.grace = grace;
  }

  /** Calls an action for each object under a prefix that the watermark covers. */
  void forEachCovered(String prefix, BiConsumer<ObjectId, ObjectStore.Listed> action) {
    for (ObjectStore.Listed object : list(prefix)) {
      ObjectId.parse(object.key().substring(prefix.length()))
          .filter(watermark::covers)
          .ifPresent(id -> action.accept(id, object));
    }
  }

  boolean isPastGrace(ObjectStore.Listed object) {
    return grace.isZero() || isOlderThan(grace, object);
  }

  boolean isOlderThan(Duration age, ObjectStore.Listed object) {
    return Duration.between(object.stored(), now).compareTo(age) > 0;
  }

  void objects(String prefix, Predicate<ObjectId> needed) {
    forEachCovered(
        prefix,
        (id, object) -> {
          if (needed.test(id)) {
            return;
          }
          if (isPastGrace(object)) {
            bin.add(object);
          } else if (prefix.equals(Keys.TABLES)) {
            // While it is there, a directory that was born in it needs its journal to stay removed.
            marks.table(id);
          }
        });
    bin.empty();
  }

  /** An abort is all that stands between a stalled writer and its commit. */
  void decisions() {
    forEachCovered(
        Keys.DECISIONS,
        (id, object) -> {
          boolean guards =
              !Decisions.isCommit(backstage.store().encryption(), object)
                  && roll.isRevoked(id.writer());
          if (!guards && !marks.hasDecision(id) && isPastGrace(object)) {
            bin.add(object);
          }
        });
    bin.empty();
  }

  /** The roll says all that these did. The newest claim stays, for the next to count on from. */
  void writers() {
    for (String prefix : List.of(Keys.INCARNATIONS, Keys.ENDINGS)) {
      for (ObjectStore.Listed object : list(prefix)) {
        long writer = NumberedLog.numberOf(object.key());
        if (roll.isOver(writer) && writer < roll.horizon() && isPastGrace(object)) {
          bin.add(object);
        }
      }
    }
    bin.empty();
  }

  private Listing list(String prefix) {
    return new Listing(backstage.store(), backstage.scheduler(), prefix);
  }
}
