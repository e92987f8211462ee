package dev.berth.metatable;

import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Strand;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Counts the transactions that have used a directory and are waiting to run again. */
final class Pins {
  private final List<CompletableFuture<Void>> waiters = new ArrayList<>();
  private int count;

  void add() {
    count++;
  }

  void remove() {
    if (--count == 0 && !waiters.isEmpty()) {
      waiters.forEach(waiter -> waiter.complete(null));
      waiters.clear();
    }
  }

  boolean isEmpty() {
    return count == 0;
  }

  /**
   * Completes on the strand when there are none, or after a time. Two nodes may each wait for a
   * directory that the other has pinned, so one of them must give way.
   */
  CompletableFuture<Void> none(Strand strand, Duration atMost) {
    if (isEmpty()) {
      return Futures.done();
    }
    CompletableFuture<Void> waiter = new CompletableFuture<>();
    waiters.add(waiter);
    strand.schedule(atMost, () -> waiter.complete(null));
    return strand.resume(waiter);
  }
}
