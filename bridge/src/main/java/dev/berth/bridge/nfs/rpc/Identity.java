package dev.berth.bridge.nfs.rpc;

import java.util.ArrayList;
import java.util.List;

/** Who a client says that it acts for, by AUTH_SYS. Nothing proves it. */
public record Identity(int uid, int gid, List<Integer> groups) {
  private static final int MAX_MACHINE_NAME_BYTES = 255;
  private static final int MAX_GROUPS = 16;

  static Identity read(XdrReader in) {
    in.u32(); // An arbitrary stamp.
    in.opaque(MAX_MACHINE_NAME_BYTES);
    int uid = in.u32();
    int gid = in.u32();
    List<Integer> groups = new ArrayList<>();
    for (int count = in.choice(MAX_GROUPS + 1); count > 0; count--) {
      groups.add(in.u32());
    }
    return new Identity(uid, gid, List.copyOf(groups));
  }
}
