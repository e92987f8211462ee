package dev.berth.bridge.nfs.rpc;

/** One version of an RPC program. Procedure 0, which does nothing, is answered for it. */
public interface Program {
  /** What will do for any reply that has no list and no file data in it. */
  int SMALL_REPLY_BYTES = 8 << 10;

  /** Stands for AUTH_SYS in lists of the ways to authenticate. */
  int AUTH_SYS = 1;

  int number();

  int version();

  /** Returns the highest procedure number. */
  int lastProcedure();

  /** Returns whether running a call twice is harmless. If not, its reply is kept for a while. */
  boolean isIdempotent(Call call);

  /** Returns a bound on the reply's size. That much memory is set aside before the call runs. */
  int maxReplyBytes(Call call);

  /**
   * Runs a call and writes its results. It may block, and is called by many threads.
   *
   * @throws XdrException if the arguments cannot be decoded; then nothing has been done
   */
  void serve(Call call, XdrWriter results);
}
