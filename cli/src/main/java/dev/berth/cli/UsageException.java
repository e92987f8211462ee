package dev.berth.cli;

/** The command line or a setting makes no sense. It ends in {@link ExitCode#USAGE}. */
public final class UsageException extends RuntimeException {
  public UsageException(String message) {
    super(message);
  }
}
