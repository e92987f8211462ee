package dev.berth.client.inode;

import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;

/** Who owns a file, and its permission, set-id and sticky bits. */
public record Protection(int uid, int gid, int mode) {
  public static final int SET_UID = 04000;
  public static final int SET_GID = 02000;
  public static final int STICKY = 01000;

  private static final int GROUP_EXECUTE = 010;

  public boolean has(int bit) {
    return (mode & bit) != 0;
  }

  Protection withMode(int newMode) {
    return new Protection(uid, gid, newMode);
  }

  /** Drops the bits that grant privilege. Set-gid grants none if the group may not execute. */
  Protection withoutSetId() {
    return withMode(mode & ~(has(GROUP_EXECUTE) ? SET_UID | SET_GID : SET_UID));
  }

  static Protection read(Decoder in) {
    return new Protection((int) in.number(), (int) in.number(), in.count());
  }

  void write(Encoder out) {
    out.number(Integer.toUnsignedLong(uid)).number(Integer.toUnsignedLong(gid)).number(mode);
  }
}
