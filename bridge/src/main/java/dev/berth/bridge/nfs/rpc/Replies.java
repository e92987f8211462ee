package dev.berth.bridge.nfs.rpc;

/** The headers of replies. */
final class Replies {
  static final int RPC_VERSION = 2;
  static final int CALL = 0;
  static final int AUTH_NONE = 0;

  private static final int REPLY = 1;
  private static final int ACCEPTED = 0;
  private static final int DENIED = 1;
  private static final int RPC_MISMATCH = 0;
  private static final int AUTH_ERROR = 1;

  /** {@code accept_stat}. */
  enum Outcome {
    SUCCESS(0),
    PROGRAM_UNAVAILABLE(1),
    PROGRAM_MISMATCH(2),
    PROCEDURE_UNAVAILABLE(3),
    GARBAGE_ARGUMENTS(4),
    SYSTEM_ERROR(5);

    private final int code;

    Outcome(int code) {
      this.code = code;
    }
  }

  /** {@code auth_stat}. */
  enum AuthError {
    BAD_CREDENTIAL(1),
    REJECTED_CREDENTIAL(2);

    private final int code;

    AuthError(int code) {
      this.code = code;
    }
  }

  private Replies() {}

  static XdrWriter accepted(int xid, Outcome outcome) {
    return to(xid).u32(ACCEPTED).u32(AUTH_NONE).u32(0).u32(outcome.code);
  }

  static XdrWriter wrongRpcVersion(int xid) {
    return to(xid).u32(DENIED).u32(RPC_MISMATCH).u32(RPC_VERSION).u32(RPC_VERSION);
  }

  static XdrWriter denied(int xid, AuthError error) {
    return to(xid).u32(DENIED).u32(AUTH_ERROR).u32(error.code);
  }

  /** Reads the header of a reply, and returns whether results follow. */
  static boolean isSuccess(XdrReader reply, int xid) {
    if (reply.u32() != xid || reply.u32() != REPLY || reply.u32() != ACCEPTED) {
      return false;
    }
    reply.u32(); // The verifier's flavour and body.
    reply.view();
    return reply.u32() == Outcome.SUCCESS.code;
  }

  private static XdrWriter to(int xid) {
    return new XdrWriter().u32(xid).u32(REPLY);
  }
}
