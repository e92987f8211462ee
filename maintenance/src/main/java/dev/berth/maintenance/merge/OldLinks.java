package dev.berth.maintenance.merge;

import dev.berth.maintenance.compare.Pair;
import dev.berth.maintenance.compare.PairWalk;
import java.util.Optional;

/**
 * The first pass: finds the target's copies of the input's files that have several names in the
 * job, so that their new names can be linked to them. The next pass reports what fails here.
 */
record OldLinks(Merge merge, Target target) implements PairWalk.Visitor {
  @Override
  public Optional<PairWalk.Visitor> visit(Pair pair) {
    if (pair.isDirectory()) {
      return pair.left().isPresent() && pair.right().isPresent() && merge.footprint.covers(pair)
          ? Optional.of(new OldLinks(merge, target.child(pair)))
          : Optional.empty();
    }
    if (pair.isOneFile() && pair.either().links() > 1) {
      Optional<Clash> unused = Clash.in(() -> target.find().flatMap(place -> update(pair, place)));
    }
    return Optional.empty();
  }

  private Optional<Clash> update(Pair pair, Place place) {
    return merge.lookup(place, pair.name()).flatMap(new FileMerge(merge, pair, place)::update);
  }
}
