package dev.berth.maintenance.gc;

import dev.berth.Bytes;
import dev.berth.prt.data.BlockAddress;
import dev.berth.prt.data.Moves;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.ObjectId;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;

/** The live parts of one data object. Those that touch are joined. */
final class Ranges {
  private final NavigableMap<Integer, Integer> endByStart = new TreeMap<>();

  void add(int start, int end) {
    Map.Entry<Integer, Integer> before = endByStart.floorEntry(start);
    int from = before != null && before.getValue() >= start ? before.getKey() : start;
    Map<Integer, Integer> joined = endByStart.subMap(from, true, end, true);
    int to = end;
    for (int other : joined.values()) {
      to = Math.max(to, other);
    }
    joined.clear();
    endByStart.put(from, to);
  }

  /**
   * Returns where they are, given where the object's blocks have moved. Any that are gone are left
   * out.
   */
  List<Moves.Move> follow(ObjectId object, Moves moves) {
    List<Moves.Move> found = new ArrayList<>();
    List<Moves.Move> sources =
        moves.equals(Moves.NONE)
            ? List.of(new Moves.Move(0, new BlockAddress(object, 0, Integer.MAX_VALUE)))
            : moves.ranges();
    for (Moves.Move move : sources) {
      int first = Objects.requireNonNullElse(endByStart.floorKey(move.offset()), move.offset());
      endByStart
          .subMap(first, move.end())
          .forEach(
              (start, end) -> {
                int from = Math.max(start, move.offset());
                int length = Math.min(end, move.end()) - from;
                int at = move.to().offset() + from - move.offset();
                if (length > 0) {
                  found.add(new Moves.Move(from, new BlockAddress(move.to().object(), at, length)));
                }
              });
    }
    return found;
  }

  long bytes() {
    return endByStart.entrySet().stream()
        .mapToLong(range -> range.getValue() - range.getKey())
        .sum();
  }

  Ranges addAll(Bytes encoded) {
    for (Decoder in = new Decoder(encoded, "marks"); in.hasMore(); ) {
      add(in.count(), in.count());
    }
    return this;
  }

  Bytes toBytes() {
    Encoder out = new Encoder();
    endByStart.forEach((start, end) -> out.number(start).number(end));
    return out.toBytes();
  }
}
