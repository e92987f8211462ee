package dev.berth.metatable;

import dev.berth.Bytes;
import java.util.List;
import java.util.function.Function;

/** Binary search by key. */
final class Search {
  private Search() {}

  /** Returns the index of the first item whose key is not below {@code key}, or the size. */
  static <T> int firstAtOrAfter(List<T> sorted, Function<T, Bytes> keyOf, Bytes key) {
    int low = 0;
    int high = sorted.size();
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (keyOf.apply(sorted.get(middle)).compareTo(key) < 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }
}
