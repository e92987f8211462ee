package dev.berth.maintenance.merge;

import dev.berth.maintenance.compare.Pair;
import dev.berth.maintenance.compare.PairWalk;
import java.util.Optional;

/** The second pass: all that the job has added or changed in one directory. */
record Additions(Merge merge, Target target) implements PairWalk.Visitor {
  @Override
  public Optional<PairWalk.Visitor> visit(Pair pair) {
    if (pair.right().isEmpty()) {
      return Optional.empty();
    }
    if (pair.left().isEmpty()) {
      makeWayFor(pair);
    }
    if (pair.isDirectory()) {
      return merge.footprint.covers(pair) ? Optional.of(enter(pair)) : Optional.empty();
    }
    if (FileMerge.isNeeded(pair)) {
      target
          .require()
          .ifPresentOrElse(
              place -> new FileMerge(merge, pair, place).run(), () -> merge.leftOut(pair.either()));
    }
    return Optional.empty();
  }

  @Override
  public void leave() {
    target.finish();
  }

  private Additions enter(Pair pair) {
    Target inside = target.child(pair);
    if (pair.left().isEmpty() && inside.require().isEmpty()) {
      merge.leftOut(pair.either());
    }
    if (pair.left().isEmpty() || !inside.isClosedByJob()) {
      inside.mergeAttributes();
    }
    return new Additions(merge, inside);
  }

  /** Where the job has put a file in the place of a directory, or the reverse, that goes first. */
  private void makeWayFor(Pair pair) {
    target
        .pair
        .left()
        .flatMap(directory -> merge.walk.left().lookup(directory.id(), pair.name()))
        .map(old -> new Pair(pair.path(), pair.name(), Optional.of(old), Optional.empty()))
        .ifPresent(
            old ->
                new Removals(merge, target)
                    .remove(old)
                    .ifPresent(inside -> merge.walk.below(old, inside)));
  }
}
