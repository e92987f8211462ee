package dev.berth.gateway.fs;

import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;

/** Shares work evenly: the next turn is always that of whoever has had least. Not thread-safe. */
final class Turns<T> {
  private record Waiting<T>(T taker, long spent) {}

  private final Queue<Waiting<T>> waiting =
      new PriorityQueue<>(Comparator.comparingLong(Waiting::spent));

  void add(T taker) {
    waiting.add(new Waiting<>(taker, 0));
  }

  boolean isEmpty() {
    return waiting.isEmpty();
  }

  /** Runs one turn, which may add takers, and returns what it says that it has spent. */
  int next(ToIntFunction<T> turn, Predicate<T> isDone) {
    Waiting<T> first = waiting.remove();
    int spent = turn.applyAsInt(first.taker);
    if (!isDone.test(first.taker)) {
      waiting.add(new Waiting<>(first.taker, first.spent + spent));
    }
    return spent;
  }
}
