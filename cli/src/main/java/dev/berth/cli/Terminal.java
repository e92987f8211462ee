package dev.berth.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;

/** A command's standard streams and environment. Thread-safe. */
public final class Terminal {
  private final InputStream in;
  private final Output out;
  private final PrintStream err;
  private final Map<String, String> environment;
  private final boolean real;
  private volatile boolean asking;
  private volatile LogFormat format = LogFormat.TEXT;

  /** Stands in for the process's own. None of its streams counts as interactive. */
  Terminal(InputStream in, OutputStream out, OutputStream err, Map<String, String> environment) {
    this.in = in;
    this.out = new Output(out);
    this.err = new PrintStream(err, true, UTF_8);
    this.environment = environment;
    this.real = out instanceof FileOutputStream;
  }

  static Terminal system() {
    return new Terminal(
        System.in,
        new FileOutputStream(FileDescriptor.out),
        new FileOutputStream(FileDescriptor.err),
        System.getenv());
  }

  public InputStream in() {
    return in;
  }

  public Output out() {
    return out;
  }

  /** Returns standard error, for progress. Nothing is escaped: see {@link #warn}. */
  public PrintStream err() {
    return err;
  }

  /** Prints a message on standard error, as one safe line in the chosen log format. */
  public void warn(String message) {
    log("warning", message, Map.of());
  }

  void log(String level, String message, Map<String, String> fields) {
    err.print(format.line(level, message, fields));
  }

  void setFormat(LogFormat format) {
    this.format = format;
  }

  /** Returns an environment variable. An empty one counts as unset. */
  public Optional<String> variable(String name) {
    return Optional.ofNullable(environment.get(name)).filter(value -> !value.isEmpty());
  }

  /**
   * Returns a variable that holds a secret. An empty one is a mistake, which must not pass for
   * none.
   */
  Optional<String> secret(String name) {
    return Optional.ofNullable(environment.get(name));
  }

  /** Returns whether a question is on the screen, which progress must not overwrite. */
  public boolean isAsking() {
    return asking;
  }

  String askSecret(String question) {
    asking = true;
    try {
      return SecretPrompt.ask(question);
    } finally {
      asking = false;
    }
  }

  public boolean outIsInteractive() {
    return isInteractive(1);
  }

  public boolean errIsInteractive() {
    return isInteractive(2);
  }

  private boolean isInteractive(int descriptor) {
    try {
      String device = Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor)).toString();
      return real && (device.startsWith("/dev/pts/") || device.startsWith("/dev/tty"));
    } catch (IOException notLinux) {
      return false;
    }
  }
}
