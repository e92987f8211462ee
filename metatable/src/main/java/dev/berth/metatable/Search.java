package dev.berth.metatable;

import java.util.function.IntPredicate;

/** Binary search. */
final class Search {
  private Search() {}

  /** Returns the first index that passes a test which all later ones pass too, or the size. */
  static int first(int size, IntPredicate test) {
    int low = 0;
    int high = size;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (test.test(middle)) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  }
}
