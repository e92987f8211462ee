package dev.berth.gateway.http;

import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A pure function that remembers its latest results, for work that most requests of one second
 * repeat. Thread-safe.
 */
public final class Memo<K, V> {
  private static final int SLOTS = 64;

  private record Result<K, V>(K key, V value) {}

  private final AtomicReferenceArray<@Nullable Result<K, V>> results =
      new AtomicReferenceArray<>(SLOTS);
  private final Function<K, V> function;

  public Memo(Function<K, V> function) {
    this.function = function;
  }

  public V of(K key) {
    int slot = Math.floorMod(key.hashCode(), SLOTS);
    Result<K, V> known = results.get(slot);
    if (known == null || !known.key().equals(key)) {
      known = new Result<>(key, function.apply(key));
      results.set(slot, known);
    }
    return known.value();
  }
}
