package dev.berth.metatable;

import dev.berth.prt.runtime.Strand;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** The seniorities of the transactions that have used a directory and are waiting to run again. */
final class Pins {
  private record Waiter(long seniority, CompletableFuture<Void> done) {}

  private final List<Waiter> waiters = new ArrayList<>(0);
  private final List<Long> seniorities = new ArrayList<>(2);

  void add(long seniority) {
    seniorities.add(seniority);
  }

  void remove(long seniority) {
    seniorities.remove(Long.valueOf(seniority));
    if (!waiters.isEmpty()) {
      waiters.stream()
          .filter(waiter -> !anyBefore(waiter.seniority()))
          .forEach(waiter -> waiter.done().complete(null));
      waiters.removeIf(waiter -> waiter.done().isDone());
    }
  }

  boolean isEmpty() {
    return seniorities.isEmpty();
  }

  /**
   * Completes on the strand when none is older than a rival. Of two nodes that each wait for what
   * the other has pinned, the younger thus gives way, and the oldest transaction always ends.
   */
  CompletableFuture<Void> noneBefore(long rival, Strand strand) {

    CompletableFuture<Void> done = new CompletableFuture<>();
    waiters.add(new Waiter(rival, done));
    return strand.resume(done);
  }

  boolean anyBefore(long rival) {
    return seniorities.stream().anyMatch(seniority -> seniority < rival);
  }
}
