package dev.berth.prt.runtime;

import dev.berth.BerthException;
import dev.berth.Errno;

/** Tells failures of futures apart. */
public final class Failures {
  private Failures() {}

  public static boolean is(Throwable failure, Errno errno) {
    return Futures.cause(failure) instanceof BerthException e && e.errno() == errno;
  }
}
