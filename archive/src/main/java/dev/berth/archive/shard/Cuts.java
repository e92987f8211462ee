package dev.berth.archive.shard;

import dev.berth.Bytes;
import dev.berth.archive.run.Entry;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Chooses where to cut a walk into runs of about equal weight. It cuts as near the top as it can,
 * so that few directories are shared, and remembers only some dozens of places for each shard.
 */
final class Cuts {
  private static final int PLACES_PER_SHARD = 64;

  /** A cut may miss its ideal place by this part of a shard's weight, to be nearer the top. */
  private static final int SLACK_DIVISOR = 8;

  /** Any bytes make a sound cut, so a long path is cut short. */
  private static final int MAX_KEY_BYTES = 4096;

  private record Place(Entry next, long weightBefore) {
    int depth() {
      return next.path().depth();
    }
  }

  private final int shards;

  /** The shallowest place in each step of the weight. */
  private List<Place> places = new ArrayList<>();

  private long step = 1;
  private long total;

  Cuts(int shards) {
    this.shards = shards;
  }

  /** Notes the walk's next entry. */
  void add(Entry entry, long weight) {
    keep(new Place(entry, total));
    total += weight;
    while (places.size() > PLACES_PER_SHARD * shards) {
      List<Place> finer = places;
      places = new ArrayList<>();
      step *= 2;
      finer.forEach(this::keep);
    }
  }

  private void keep(Place place) {
    int last = places.size() - 1;
    if (last < 0 || places.get(last).weightBefore() / step != place.weightBefore() / step) {
      places.add(place);
    } else if (place.depth() < places.get(last).depth()) {
      places.set(last, place);
    }
  }

  /** Returns each shard's first key, in order. Where two are equal, a shard has nothing. */
  List<Bytes> choose() {
    NavigableMap<Long, Place> byWeight = new TreeMap<>();
    places.forEach(place -> byWeight.put(place.weightBefore(), place));
    List<Bytes> cuts = new ArrayList<>(List.of(Bytes.EMPTY));
    for (int shard = 1; shard < shards; shard++) {
      Bytes key =
          near(byWeight, total / shards * shard)
              .map(place -> Share.key(place.next()))
              .orElse(Bytes.EMPTY);
      cuts.add(key.slice(0, Math.min(key.length(), MAX_KEY_BYTES)));
    }
    // Shares must not overlap, whatever was chosen.
    Collections.sort(cuts);
    return cuts;
  }

  private Optional<Place> near(NavigableMap<Long, Place> byWeight, long ideal) {
    long slack = total / shards / SLACK_DIVISOR;
    Comparator<Place> nearest =
        Comparator.comparingLong(place -> Math.abs(place.weightBefore() - ideal));
    return byWeight.subMap(ideal - slack, true, ideal + slack, true).values().stream()
        .min(Comparator.comparingInt(Place::depth).thenComparing(nearest))
        .or(
            () ->
                Stream.of(byWeight.floorEntry(ideal), byWeight.ceilingEntry(ideal))
                    .filter(Objects::nonNull)
                    .map(Map.Entry::getValue)
                    .min(nearest));
  }
}
