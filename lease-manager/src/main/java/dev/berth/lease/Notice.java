package dev.berth.lease;

import dev.berth.Bytes;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.Kind;
import java.time.Duration;
import java.util.stream.Stream;

/**
 * One record of the managers' log.
 *
 * @param period how long the holder may take to answer a challenge
 * @param since the first record that may be trimmed once the holder has released the volume
 * @param author who wrote this record
 * @param bequest in a release, what the next manager starts from
 */
record Notice(Type type, Peer holder, Duration period, long since, long author, Bytes bequest) {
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

  Notice challenge(long challenger) {
    return new Notice(Type.CHALLENGE, holder, period, since, challenger, Bytes.EMPTY);
  }

  Notice release(Bytes state) {
    return new Notice(Type.RELEASE, holder, period, since, author, state);
  }

  static Notice read(Decoder in) {
    int code = in.u8();
    return new Notice(
        Stream.of(Type.values())
            .filter(type -> type.code == code)
            .findFirst()
            .orElseThrow(() -> in.malformed("a notice is of an unknown type")),
        Peer.read(in),
        Duration.ofMillis(in.number()),
        in.number(),
        in.u64(),
        in.bytes());
  }

  Encoder encode() {
    Encoder out = Kind.MANAGER.encoder().u8(type.code);
    holder.write(out);
    return out.number(period.toMillis()).number(since).u64(author).bytes(bequest);
  }
}
