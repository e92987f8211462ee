package dev.berth.journal;

import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.Kind;
import dev.berth.prt.format.ObjectId;
import java.util.Optional;

/**
 * One object of a journal.
 *
 * @param replayFrom the first segment that replay needs, if this one counts
 * @param decision if present, this segment counts only if that decision is to commit
 */
public record Segment(
    Author author, Era era, long replayFrom, Optional<ObjectId> decision, Batch batch) {
  /**
   * Who wrote a segment, and what they found before it.
   *
   * @param nonce tells this write from any other attempt on the same number
   * @param follows who wrote the segment before, or zero if there is none
   * @param afterAbort whether the segment before was aborted
   */
  public record Author(long writer, long nonce, long follows, boolean afterAbort) {
    public boolean fence() {
      return follows != writer;
    }
  }

  /**
   * Which side of each cut a segment is on.
   *
   * @param epoch the number of the last cut before it
   * @param after the last segment of an earlier epoch, or zero
   */
  public record Era(long epoch, long after) {}

  static Segment read(Decoder in) {
    return new Segment(
        new Author(in.number(), in.u64(), in.number(), in.flag()),
        new Era(in.number(), in.number()),
        in.number(),
        in.optional(ObjectId::read),
        new Batch(
            in.bytes(), in.optional(from -> new Batch.Checkpoint(from.number(), from.bytes()))));
  }

  Encoder encode() {
    return Kind.SEGMENT
        .encoder()
        .number(author.writer())
        .u64(author.nonce())
        .number(author.follows())
        .flag(author.afterAbort())
        .number(era.epoch())
        .number(era.after())
        .number(replayFrom)
        .optional(decision, ObjectId::write)
        .bytes(batch.changes())
        .optional(
            batch.checkpoint(),
            (base, out) -> out.number(base.throughSequence()).bytes(base.state()));
  }
}
