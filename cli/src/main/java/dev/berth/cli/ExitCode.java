package dev.berth.cli;

/** How a command ended. Scripts depend on the numbers. */
public enum ExitCode {
  DONE(0),
  FAILED(1),
  USAGE(2),
  /** Done, except for entries that were named on standard error. */
  PARTIAL(3),
  /** The reader of standard output left. A shell reports the same number for SIGPIPE. */
  CLOSED_PIPE(141);

  private final int number;

  ExitCode(int number) {
    this.number = number;
  }

  public int number() {
    return number;
  }
}
