package dev.berth.lease;

import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.Kind;
import java.time.Duration;
import java.util.stream.Stream;

/**
 * One record of the managers' log.
 *
 * @param since the first record that may be trimmed once the holder has released the volume
 * @param author who wrote this record
 */
record Notice(Type type, Candidate holder, long since, long author) {
  enum Type {
    /** The holder takes the volume, or answers a challenge. */
    CLAIM('C'),
    /** The author will take over unless the holder answers within its period. */
    CHALLENGE('?'),
    /** The holder has ended, and whoever likes may follow at once. */
    RELEASE('R');

    private final char code;

    Type(char code) {
      this.code = code;
    }
  }

  Notice as(Type next, long by) {
    return new Notice(next, holder, since, by);
  }

  static Notice read(Decoder in) {
    int code = in.u8();
    return new Notice(
        Stream.of(Type.values())
            .filter(type -> type.code == code)
            .findFirst()
            .orElseThrow(() -> in.malformed("a notice is of an unknown type")),
        new Candidate(in.u64(), in.text(), Duration.ofMillis(in.number())),
        in.number(),
        in.u64());
  }

  Encoder encode() {
    return Kind.MANAGER
        .encoder()
        .u8(type.code)
        .u64(holder.node())
        .text(holder.description())
        .number(holder.period().toMillis())
        .number(since)
        .u64(author);
  }
}
