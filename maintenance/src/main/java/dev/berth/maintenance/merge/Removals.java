package dev.berth.maintenance.merge;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Expect;
import dev.berth.client.Stat;
import dev.berth.maintenance.compare.Pair;
import dev.berth.maintenance.compare.PairWalk;
import java.util.Optional;
import java.util.function.BiFunction;

/**
 * The last pass: all that the job has removed from one directory. A rename is an addition and a
 * removal, so this waits until the additions are durable, and spares whatever did not get in.
 */
record Removals(Merge merge, Target target) implements PairWalk.Visitor {
  @Override
  public Optional<PairWalk.Visitor> visit(Pair pair) {
    if (pair.left().isEmpty()) {
      return Optional.empty();
    }
    if (pair.right().isPresent()) {
      return pair.isDirectory() && merge.footprint.covers(pair)
          ? Optional.of(new Removals(merge, target.child(pair)))
          : Optional.empty();
    }
    boolean madeWay =
        target
            .pair
            .right()
            .flatMap(directory -> merge.walk.right().lookup(directory.id(), pair.name()))
            .isPresent();
    return madeWay ? Optional.empty() : remove(pair);
  }

  @Override
  public void leave() {
    if (target.isClosedByJob()) {
      target.mergeAttributesIfFound();
    }
  }

  /** Removes a file. For a directory it returns what will, once it has seen the entries. */
  Optional<PairWalk.Visitor> remove(Pair pair) {
    if (merge.isLeftOut(pair.either())) {
      ifThere(pair, (place, live) -> Clash.because("it stays, since its new name did not go in"));
    } else if (pair.isDirectory()) {
      return Optional.of(emptying(pair));
    } else {
      ifThere(pair, (place, live) -> unlink(pair, place, live));
    }
    return Optional.empty();
  }

  private PairWalk.Visitor emptying(Pair directory) {
    Removals inside = new Removals(merge, target.child(directory));
    long conflictsBefore = merge.tally.conflicts;
    return new PairWalk.Visitor() {
      @Override
      public Optional<PairWalk.Visitor> visit(Pair pair) {
        return inside.remove(pair);
      }

      @Override
      public void leave() {
        // A conflict inside explains why the directory stays.
        if (merge.tally.conflicts == conflictsBefore) {
          ifThere(directory, (place, live) -> rmdir(directory, place));
        }
      }
    };
  }

  private Optional<Clash> unlink(Pair pair, Place place, Stat live) {
    if (!merge.isUntouched(live, pair)) {
      return Clash.because("the job removed it, and it has been changed here");
    }
    merge.fs.unlink(place.id(), pair.name(), Expect.unchanged(live));
    merge.tally.removed++;
    return Optional.empty();
  }

  private Optional<Clash> rmdir(Pair pair, Place place) {
    try {
      merge.fs.rmdir(place.id(), pair.name());
      merge.tally.removed++;
      return Optional.empty();
    } catch (BerthException e) {
      if (e.errno() != Errno.ENOTEMPTY) {
        throw e;
      }
      return Clash.because("the job removed it, and it has gained entries here");
    }
  }

  /** A file where a directory was, or the reverse, shows that the old one has gone already. */
  private void ifThere(Pair pair, BiFunction<Place, Stat, Optional<Clash>> step) {
    merge.report(
        target.pathOf(pair.name()),
        Clash.in(
            () ->
                target
                    .find()
                    .flatMap(
                        place ->
                            merge
                                .lookup(place, pair.name())
                                .filter(live -> live.isDirectory() == pair.isDirectory())
                                .flatMap(live -> step.apply(place, live)))));
  }
}
