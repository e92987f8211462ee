package dev.berth;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/** The one error type: a code for programs, and a sentence for people. */
public class BerthException extends RuntimeException {
  private final Errno errno;

  public BerthException(Errno errno, String message) {
    this(errno, message, null);
  }

  public BerthException(Errno errno, String message, @Nullable Throwable cause) {
    super(message, cause);
    this.errno = errno;
  }

  public final Errno errno() {
    return errno;
  }

  /** Returns the same error with {@code subject}, usually a path, in front of its message. */
  public final BerthException about(Object subject) {
    return new BerthException(errno, subject + ": " + getMessage(), this);
  }

  @Override
  public final String getMessage() {
    return requireNonNull(super.getMessage());
  }
}
