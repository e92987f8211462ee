package dev.berth.blackbox;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** A started program. Its output goes to files, so it never blocks. Closing kills it. */
public final class Running implements AutoCloseable {
  private static final Duration POLL = Duration.ofMillis(10);

  private final Program program;
  private final Path out;
  private final Path err;
  private final Process process;

  Running(Program program) {
    this.program = program;
    try {
      out = Files.createTempFile("berth-test", ".out");
      err = Files.createTempFile("berth-test", ".err");
      ProcessBuilder builder = new ProcessBuilder(program.command());
      builder.directory(program.directory().toFile());
      builder.environment().clear();
      builder.environment().putAll(program.environment());
      process = builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public Process process() {
    return process;
  }

  public OutputStream input() {
    return process.getOutputStream();
  }

  /** Returns the standard output so far. */
  public String out() {
    return read(out);
  }

  /** Returns the standard error so far. */
  public String err() {
    return read(err);
  }

  /** Waits until either stream holds a match of the regular expression. */
  public MatchResult awaitOutput(String regex) {
    Pattern pattern = Pattern.compile(regex);
    awaitThat("output " + regex, () -> pattern.matcher(out() + err()).find());
    return pattern.matcher(out() + err()).results().findFirst().orElseThrow();
  }

  /** Waits for a condition, and fails if the program ends or its time runs out first. */
  public void awaitThat(String what, BooleanSupplier condition) {
    long start = System.nanoTime();
    while (true) {
      boolean hopeless =
          !process.isAlive() || System.nanoTime() - start > program.timeout().toNanos();
      if (condition.getAsBoolean()) {
        return;
      } else if (hopeless) {
        throw new AssertionError(program.command() + ": waited in vain for " + what + "\n" + err());
      }
      LockSupport.parkNanos(POLL.toNanos());
    }
  }

  /** Closes the program's input and waits for its end. */
  public Result await() {
    try {
      input().close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return awaitEnd();
  }

  /** Sends SIGTERM and waits for the end. */
  public Result terminate() {
    process.toHandle().destroy();
    return awaitEnd();
  }

  /** Sends SIGKILL and waits for the end. */
  public Result kill() {
    List<ProcessHandle> descendants = process.descendants().toList();
    process.toHandle().destroyForcibly();
    descendants.forEach(ProcessHandle::destroyForcibly);
    return awaitEnd();
  }

  /** Sends a signal by name, such as {@code STOP}. */
  public void signal(String name) {
    Program.of(program.directory(), "bash", "-c", "kill -" + name + " " + process.pid()).ok();
  }

  @Override
  public void close() {
    if (process.isAlive()) {
      kill();
    }
    try {
      Files.deleteIfExists(out);
      Files.deleteIfExists(err);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private Result awaitEnd() {
    awaitThat("its end", () -> !process.isAlive());
    return new Result(process.exitValue(), out(), err());
  }

  private static String read(Path file) {
    try {
      return new String(Files.readAllBytes(file), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
