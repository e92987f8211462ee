package dev.berth.prt.format;

import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Which objects a collector may judge. No writer will ever attach one of those, unless it was
 * attached or held at the cut.
 *
 * @param floors for each live writer, the lowest counter that it may still be working on
 */
public record Watermark(long horizon, SortedMap<Long, Long> floors) {
  public boolean covers(ObjectId id) {
    return id.writer() <= horizon
        && id.counter() < floors.getOrDefault(id.writer(), Long.MAX_VALUE);
  }

  public static Watermark read(Decoder in) {
    long horizon = in.number();
    SortedMap<Long, Long> floors = new TreeMap<>();
    in.list(ObjectId::read).forEach(floor -> floors.put(floor.writer(), floor.counter()));
    return new Watermark(horizon, floors);
  }

  public void write(Encoder out) {
    out.number(horizon)
        .list(floors.entrySet(), (floor, to) -> to.number(floor.getKey()).number(floor.getValue()));
  }
}
