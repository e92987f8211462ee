package dev.berth.prt.format;

import java.util.Collections;
import java.util.List;

/**
 * Which incarnations may still write, as a cut found them.
 *
 * @param horizon the highest number that had been claimed. Those above it are free to write.
 * @param live in order: those that answered the cut
 * @param revoked in order: all that have ever been given up without having ended in good order. One
 *     may only be stalled, with a commit on its way.
 */
public record Roll(long horizon, List<Long> live, List<Long> revoked) {
  public static final Roll EMPTY = new Roll(0, List.of(), List.of());

  public boolean isOver(long writer) {
    return writer <= horizon && Collections.binarySearch(live, writer) < 0;
  }

  public boolean isRevoked(long writer) {
    return Collections.binarySearch(revoked, writer) >= 0;
  }

  /** Returns whether a writer is sure to try nothing more. Zero, which is nobody, is. */
  public boolean hasEnded(long writer) {
    return isOver(writer) && !isRevoked(writer);
  }

  static Roll read(Decoder in) {
    return new Roll(in.number(), in.list(Decoder::number), in.list(Decoder::number));
  }

  void write(Encoder out) {
    out.number(horizon)
        .list(live, (writer, to) -> to.number(writer))
        .list(revoked, (writer, to) -> to.number(writer));
  }
}
