package dev.berth.blackbox.cluster;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/** What clients were told about each file, and so where it may be now. Thread-safe. */
final class Ledger {
  /** The keys at which a file may be, and whether it must be at one of them. */
  private record Promise(Set<String> keys, boolean acknowledged) {}

  private final Map<String, Promise> byName = new ConcurrentHashMap<>();

  /** Returns a file's bytes, which follow from its name. Some are too many to ride in a journal. */
  static byte[] content(String key) {
    Random random = new Random(nameOf(key).hashCode());
    byte[] bytes = new byte[1 + random.nextInt(random.nextInt(20) == 0 ? 300_000 : 2_000)];
    random.nextBytes(bytes);
    return bytes;
  }

  static String nameOf(String key) {
    return key.substring(key.lastIndexOf('/') + 1);
  }

  void writing(String key) {
    byName.put(nameOf(key), new Promise(Set.of(key), false));
  }

  void renaming(String from, String to) {
    byName.put(nameOf(from), new Promise(Set.of(from, to), true));
  }

  /** Notes that a write or a rename to this key was acknowledged. */
  void acknowledged(String key) {
    byName.put(nameOf(key), new Promise(Set.of(key), true));
  }

  long acknowledgedFiles() {
    return byName.values().stream().filter(Promise::acknowledged).count();
  }

  /** Returns each way in which a listing breaks a promise. */
  List<String> breaches(List<String> keys) {
    Map<String, List<String>> found = keys.stream().collect(Collectors.groupingBy(Ledger::nameOf));
    List<String> breaches = new ArrayList<>();
    byName.forEach(
        (name, promise) -> {
          List<String> places = found.getOrDefault(name, List.of());
          if (places.size() > 1
              || !promise.keys().containsAll(places)
              || (places.isEmpty() && promise.acknowledged())) {
            breaches.add(name + " is at " + places + " despite " + promise);
          }
        });
    keys.stream()
        .filter(key -> !byName.containsKey(nameOf(key)))
        .forEach(key -> breaches.add("nobody wrote " + key));
    return breaches;
  }
}
