package dev.berth.client.serving;

/** Hears of each operation that a front end has served. It is thread-safe, and never waits. */
@FunctionalInterface
public interface OperationListener {
  OperationListener NONE = (operation, outcome, nanos) -> {};

  /** How an operation ended. */
  enum Outcome {
    OK,
    /** The answer was no, as to a missing file or a caller without the right. */
    REFUSED,
    /** The server or its store is at fault. */
    FAILED
  }

  /** The operation's name is one of a fixed few, and never a caller's text. */
  void ended(String operation, Outcome outcome, long nanos);
}
