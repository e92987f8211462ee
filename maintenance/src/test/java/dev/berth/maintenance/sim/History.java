package dev.berth.maintenance.sim;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * What callers did and saw, and a search for one order that explains it all (Wing and Gong's, with
 * Lowe's memory of states).
 *
 * @param <S> the state of the model, which is immutable
 */
final class History<S> {
  /** What an operation does in the model. */
  record Effect<S>(S state, String result) {}

  /** One call. Until it has a result, it may take effect at any later time, or never. */
  final class Call {
    private final String description;
    private final Function<S, Effect<S>> model;
    private final long start = ++clock;
    private long end = Long.MAX_VALUE;
    private String result;

    private Call(String description, Function<S, Effect<S>> model) {
      this.description = description;
      this.model = model;
    }

    void returned(String seen) {
      result = seen;
      end = ++clock;
    }

    /** Leaves out a call that is known to have changed nothing. */
    void forget() {
      calls.remove(this);
    }

    @Override
    public String toString() {
      return "["
          + start
          + ".."
          + (result == null ? "" : end)
          + "] "
          + description
          + " -> "
          + result;
    }
  }

  private record Point<S>(BitSet done, S state) {}

  private final List<Call> calls = new ArrayList<>();
  private long clock;

  Call begin(String description, Function<S, Effect<S>> model) {
    Call call = new Call(description, model);
    calls.add(call);
    return call;
  }

  /** Fails unless the calls are linearizable. */
  void check(S initial) {
    Set<Point<S>> seen = new HashSet<>();
    if (!search(new Point<>(new BitSet(), initial), seen)) {
      Point<S> furthest =
          Collections.max(seen, Comparator.comparingInt(point -> point.done().cardinality()));
      throw new AssertionError(
          "no order explains "
              + mustGoFirst(furthest.done())
              + " in state "
              + furthest.state()
              + "\n"
              + this);
    }
  }

  private boolean search(Point<S> at, Set<Point<S>> seen) {
    if (!seen.add(at)) {
      return false;
    }
    Call urgent = mustGoFirst(at.done());
    if (urgent == null) {
      return true;
    }
    // Calls with results are tried first, since those without seldom matter.
    for (boolean returned : List.of(true, false)) {
      for (int i = at.done().nextClearBit(0);
          i < calls.size() && calls.get(i).start < urgent.end;
          i = at.done().nextClearBit(i + 1)) {
        Call call = calls.get(i);
        if (returned == (call.result != null) && follow(at, i, seen)) {
          return true;
        }
      }
    }
    return false;
  }

  private boolean follow(Point<S> at, int index, Set<Point<S>> seen) {
    Call call = calls.get(index);
    Effect<S> effect = call.model.apply(at.state());
    if (call.result == null
        ? effect.state().equals(at.state())
        : !effect.result().equals(call.result)) {
      return false;
    }
    BitSet done = (BitSet) at.done().clone();
    done.set(index);
    return search(new Point<>(done, effect.state()), seen);
  }

  /** Returns the call that returned first among those not done, or null. */
  private Call mustGoFirst(BitSet done) {
    Call first = null;
    for (int i = done.nextClearBit(0);
        i < calls.size() && (first == null || calls.get(i).start < first.end);
        i = done.nextClearBit(i + 1)) {
      Call call = calls.get(i);
      first = call.result != null && (first == null || call.end < first.end) ? call : first;
    }
    return first;
  }

  @Override
  public String toString() {
    return calls.stream().map(Call::toString).collect(Collectors.joining("\n"));
  }
}
