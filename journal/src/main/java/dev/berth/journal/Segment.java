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
record Segment(Author author, long replayFrom, Optional<ObjectId> decision, Batch batch) {
  /**
   * Who wrote a segment, and what they found before it.
   *
   * @param nonce tells this write from any other attempt on the same number
   * @param fence whether the segment before is another writer's, or there is none
   * @param afterAbort whether the segment before was aborted
   */
  record Author(long writer, long nonce, boolean fence, boolean afterAbort) {}

  static Segment read(Decoder in) {
    return new Segment(
        new Author(in.number(), in.u64(), in.flag(), in.flag()),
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
        .flag(author.fence())
        .flag(author.afterAbort())
        .number(replayFrom)
        .optional(decision, ObjectId::write)
        .bytes(batch.changes())
        .optional(
            batch.checkpoint(),
            (base, out) -> out.number(base.throughSequence()).bytes(base.state()));
  }
}
