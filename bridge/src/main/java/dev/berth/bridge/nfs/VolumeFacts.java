package dev.berth.bridge.nfs;

import dev.berth.bridge.Capacity;
import dev.berth.bridge.nfs.rpc.XdrReader;
import dev.berth.bridge.nfs.rpc.XdrWriter;
import dev.berth.client.Content;
import dev.berth.client.Name;
import dev.berth.client.serving.ServedVolume;

/** FSSTAT, FSINFO and PATHCONF. */
record VolumeFacts(ServedVolume volume) {

  private static final int TRANSFER_UNIT_BYTES = 4096;
  private static final int LISTING_BYTES = 64 << 10;
  private static final int HARD_LINKS = 0x01;
  private static final int SYMBOLIC_LINKS = 0x02;
  private static final int HOMOGENEOUS = 0x08;
  private static final int CAN_SET_TIME = 0x10;

  void space(Request request, XdrReader in, XdrWriter out) {
    Capacity room = Capacity.of(volume, request.file());
    writeFile(request, out);
    out.u64(room.totalBytes()).u64(room.freeBytes()).u64(room.freeBytes());
    out.u64(room.totalInodes()).u64(room.freeInodes()).u64(room.freeInodes());
    out.u32(0); // For how many seconds this holds.
  }

  static void abilities(Request request, XdrReader in, XdrWriter out) {
    int most = FileData.MAX_TRANSFER_BYTES;
    writeFile(request, out);
    out.u32(most).u32(most).u32(TRANSFER_UNIT_BYTES); // READ: largest, best, multiple.
    out.u32(most).u32(most).u32(TRANSFER_UNIT_BYTES); // WRITE: the same.
    out.u32(LISTING_BYTES).u64(Content.MAX_BYTES);
    out.u32(0).u32(1); // Times are kept to the nanosecond.
    out.u32(HARD_LINKS | SYMBOLIC_LINKS | HOMOGENEOUS | CAN_SET_TIME);
  }

  static void pathLimits(Request request, XdrReader in, XdrWriter out) {
    writeFile(request, out);
    out.u32(Integer.MAX_VALUE); // Links to one file.
    out.u32(Name.MAX_BYTES).bool(true); // A longer name is refused, not cut.
    out.bool(true); // Only the superuser gives files away.
    out.bool(false).bool(true); // Case matters, and is kept.
  }

  private static void writeFile(Request request, XdrWriter out) {
    request.writeAfter(out, request.files().stat(request.file()));
  }
}
