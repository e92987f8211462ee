package dev.berth.bridge.nfs;

import dev.berth.bridge.nfs.rpc.XdrReader;
import dev.berth.bridge.nfs.rpc.XdrWriter;

/** A row in the table of NFS procedures. */
record Procedure(String name, Kind kind, Failure failure, Body body) {
  /** Reads the arguments after the first handle, acts, and writes the results of a success. */
  interface Body {
    void run(Request request, XdrReader in, XdrWriter out);
  }

  enum Kind {
    /** Changes nothing, and has a small reply. */
    QUERY,
    /** Changes nothing. Its last argument limits the size of its reply. */
    BULK_QUERY,
    /** Needs a writable export, and must not be run twice. */
    CHANGE
  }

  /** What follows a status other than OK: the first file's attributes, among absent values. */
  enum Failure {
    NOTHING(0, 0),
    ATTRIBUTES(0, 0),
    WCC(1, 0),
    TWO_WCC(1, 2),
    ATTRIBUTES_AND_WCC(0, 2);

    private final int absentBefore;
    private final int absentAfter;

    Failure(int absentBefore, int absentAfter) {
      this.absentBefore = absentBefore;
      this.absentAfter = absentAfter;
    }

    void write(XdrWriter out, Runnable attributes) {
      if (this != NOTHING) {
        writeAbsent(out, absentBefore);
        attributes.run();
        writeAbsent(out, absentAfter);
      }
    }

    private static void writeAbsent(XdrWriter out, int count) {
      for (int i = 0; i < count; i++) {
        out.bool(false);
      }
    }
  }
}
