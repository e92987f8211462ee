package dev.berth.prt.data;

import dev.berth.Bytes;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import java.util.List;
import java.util.Optional;

/** Where the live blocks of one data object have gone: ranges in order. None means nowhere. */
public record Moves(List<Move> ranges) {
  public static final Moves NONE = new Moves(List.of());

  /** Whole blocks that were first stored at an offset, and are now at another place. */
  public record Move(int offset, BlockAddress to) {
    public int end() {
      return offset + to.storedBytes();
    }
  }

  /** Returns where some whole blocks are, if one move has them all. */
  public Optional<BlockAddress> locate(BlockAddress address) {
    int low = 0;
    for (int high = ranges.size(); low < high; ) {
      int middle = (low + high) >>> 1;
      if (ranges.get(middle).end() <= address.offset()) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return ranges.stream()
        .skip(low)
        .findFirst()
        .filter(move -> move.offset() <= address.offset() && address.end() <= move.end())
        .map(
            move ->
                new BlockAddress(
                    move.to().object(),
                    move.to().offset() + address.offset() - move.offset(),
                    address.storedBytes()));
  }

  public static Moves read(Decoder in) {
    return new Moves(in.list(from -> new Move(from.count(), BlockAddress.read(from))));
  }

  public Bytes toBytes() {
    return new Encoder()
        .list(ranges, (move, out) -> move.to().write(out.number(move.offset())))
        .toBytes();
  }
}
