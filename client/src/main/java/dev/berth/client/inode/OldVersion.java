package dev.berth.client.inode;

import dev.berth.Bytes;
import dev.berth.client.serving.KeySpace;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;

/**
 * A version that is not a key's current file.
 *
 * @param number orders the key's versions. It is the version itself, except for the null version.
 */
public record OldVersion(Bytes key, long number, Inode inode) {
  public boolean isNull() {
    return inode.standing().version() == KeySpace.NULL_VERSION;
  }

  /** Returns bytes that sort by key, and then newest first. */
  public Bytes position() {
    return position(key, number);
  }

  public static Bytes position(Bytes key, long number) {
    return new Encoder().raw(prefix(key)).u64(~number).toBytes();
  }

  /**
   * Returns what the positions of a key start with: its bytes, with 00 as 00 FF, and then 00 00.
   */
  public static Bytes prefix(Bytes key) {
    Encoder out = new Encoder();
    for (int i = 0; i < key.length(); i++) {
      out.u8(key.at(i));
      if (key.at(i) == 0) {
        out.u8(0xff);
      }
    }
    return out.u8(0).u8(0).toBytes();
  }

  public static OldVersion at(Bytes position, Inode inode) {
    Decoder in = new Decoder(position, inode.id().home());
    Encoder key = new Encoder();
    for (int next = in.u8(); next != 0 || in.u8() != 0; next = in.u8()) {
      key.u8(next);
    }
    return new OldVersion(key.toBytes(), ~in.u64(), inode);
  }
}
