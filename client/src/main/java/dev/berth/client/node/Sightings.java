package dev.berth.client.node;

import dev.berth.client.inode.Transition;
import dev.berth.client.leader.Outcome;
import dev.berth.client.leader.Promise;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** What an observing session has seen and changed. Thread-safe. */
final class Sightings {
  // Guarded by this.
  private final Set<Promise> promises = new LinkedHashSet<>();
  private final Map<Long, Optional<Transition>> transitions = new HashMap<>();

  synchronized void note(Outcome outcome) {
    promises.addAll(outcome.promises());
    for (Transition next : outcome.transitions()) {
      transitions.merge(
          next.after().id().number(),
          Optional.of(next),
          (sofar, unused) -> sofar.flatMap(first -> first.then(next)));
    }
  }

  /** Notes an answer that came from no leader just now, and so with no promise. */
  synchronized void noteHearsay() {
    promises.add(Promise.NONE);
  }

  synchronized List<Promise> promises() {
    return List.copyOf(promises);
  }

  synchronized Optional<Transition> transition(long inodeNumber) {
    return transitions.getOrDefault(inodeNumber, Optional.empty());
  }
}
