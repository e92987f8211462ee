package dev.berth.prt.runtime;

import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A map bounded by weight that drops what was used least recently. Not thread-safe.
 *
 * <p>Frequency-based caches turn away entries that have not been read yet, which defeats
 * read-ahead, and some of their choices do not follow from a seed.
 */
public final class Lru<K, V> {
  /** How often {@link #get} has found its key and how often not, and the weight that is held. */
  public record Usage(long hits, long misses, long weight) {
    public Usage plus(Usage other) {
      return new Usage(hits + other.hits, misses + other.misses, weight + other.weight);
    }
  }

  private record Weighted<V>(V value, long weight) {}

  private final Map<K, Weighted<V>> oldestFirst = new LinkedHashMap<>();
  private final long capacity;
  private final Consumer<V> onDrop;
  private long weight;
  private long hits;
  private long misses;

  public Lru(long capacity) {
    this(capacity, dropped -> {});
  }

  /** {@code onDrop} hears of each value that is dropped to make room, and may remove others. */
  public Lru(long capacity, Consumer<V> onDrop) {
    this.capacity = capacity;
    this.onDrop = onDrop;
  }

  public @Nullable V get(K key) {
    Weighted<V> found = oldestFirst.remove(key);
    if (found == null) {
      misses++;
      return null;
    }
    hits++;
    oldestFirst.put(key, found);
    return found.value();
  }

  /** Like {@link #get(Object)}, but only a value that passes the test is kept longer for it. */
  public @Nullable V get(K key, Predicate<V> renews) {
    V found = peek(key);
    if (found == null || renews.test(found)) {
      return get(key);
    }
    hits++;
    return found;
  }

  public Stream<V> values() {
    return oldestFirst.values().stream().map(Weighted::value);
  }

  public Usage usage() {
    return new Usage(hits, misses, weight);
  }

  /** Looks without counting it as a use. */
  public @Nullable V peek(K key) {
    Weighted<V> found = oldestFirst.get(key);
    return found == null ? null : found.value();
  }

  public void put(K key, V value, long valueWeight) {
    remove(key);
    oldestFirst.put(key, new Weighted<>(value, valueWeight));
    weight += valueWeight;
    while (weight > capacity && oldestFirst.size() > 1) {
      Iterator<Weighted<V>> oldest = oldestFirst.values().iterator();
      Weighted<V> dropped = oldest.next();
      oldest.remove();
      weight -= dropped.weight();
      onDrop.accept(dropped.value());
    }
  }

  public @Nullable V remove(K key) {
    Weighted<V> removed = oldestFirst.remove(key);
    if (removed == null) {
      return null;
    }
    weight -= removed.weight();
    return removed.value();
  }
}
