package dev.berth.bridge.nfs.rpc;

/** A message is not what its grammar says. */
public final class XdrException extends RuntimeException {
  public XdrException(String message) {
    super(message);
  }
}
