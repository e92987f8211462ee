package dev.berth.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** One run of one command: it owns what the command opens, and turns failures into exit codes. */
final class Invocation {
  private final Terminal terminal;
  private final Deque<AutoCloseable> resources = new ArrayDeque<>();
  private final CompletableFuture<Void> stopRequested = new CompletableFuture<>();
  private final CompletableFuture<ExitCode> finished = new CompletableFuture<>();
  private volatile boolean awaitsStop;
  private volatile GlobalFlags flags = new GlobalFlags();

  Invocation(Terminal terminal) {
    this.terminal = terminal;
  }

  Terminal terminal() {
    return terminal;
  }

  GlobalFlags flags() {
    return flags;
  }

  ExitCode run(List<String> arguments) {
    ExitCode code = ExitCode.FAILED;
    try {
      code = execute(arguments);
      boolean closed = closeResources();
      code = finishOutput(code);
      code = closed ? code : ExitCode.FAILED;
      return code;
    } finally {
      finished.complete(code);
    }
  }

  synchronized void closeAtEnd(AutoCloseable resource) {
    resources.push(resource);
  }

  synchronized <T extends AutoCloseable> T startAndCloseAtEnd(Supplier<T> start) {
    T resource = start.get();
    resources.push(resource);
    return resource;
  }

  void awaitStopOr(CompletableFuture<?> end) {
    awaitsStop = true;
    terminal.out().flush();
    CompletableFuture.anyOf(stopRequested, end).join();
  }

  /** Runs as the JVM shuts down, on SIGINT and SIGTERM too. */
  void stop() {
    if (finished.isDone()) {
      return;
    }
    stopRequested.complete(null);
    if (awaitsStop) {
      // For a server a signal is the normal end, so its own exit code replaces the signal's.
      Runtime.getRuntime().halt(finished.join().number());
    } else if (!closeResources()) {
      Runtime.getRuntime().halt(ExitCode.FAILED.number());
    }
  }

  private ExitCode execute(List<String> arguments) {
    List<Setting> defaults = List.of();
    try {
      Parser.Request request = Parser.parse(arguments, terminal);
      if (request instanceof Parser.Run run) {
        flags = run.flags();
        defaults = run.defaults();
        Logging.configure(flags);
        terminal.setFormat(flags.logFormat);
        return run.command().runIn(this);
      }
      terminal.out().write(((Parser.Print) request).text().getBytes(UTF_8));
      return ExitCode.DONE;
    } catch (UsageException e) {
      terminal.log("error", Setting.blame(Text.describe(e), defaults), Map.of());
      return ExitCode.USAGE;
    } catch (Exception | Error e) {
      // After a signal or a failed write, this is only an echo of that.
      if ((awaitsStop || !stopRequested.isDone()) && terminal.out().failure().isEmpty()) {
        report(e);
      }
      return ExitCode.FAILED;
    }
  }

  /** Holds the lock throughout, so that a signal waits for a close that is under way. */
  private synchronized boolean closeResources() {
    boolean closed = true;
    while (!resources.isEmpty()) {
      try {
        resources.pop().close();
      } catch (Exception e) {
        report(e);
        closed = false;
      }
    }
    return closed;
  }

  private ExitCode finishOutput(ExitCode code) {
    try {
      terminal.out().flush();
      return code;
    } catch (UncheckedIOException e) {
      Optional<IOException> failure = terminal.out().failure();
      String reason = Text.reason(failure.orElseThrow());
      if (reason.equals("Broken pipe")) {
        return ExitCode.CLOSED_PIPE;
      }
      terminal.warn("cannot write to standard output: " + reason);
      return ExitCode.FAILED;
    }
  }

  private void report(Throwable failure) {
    Map<String, String> fields =
        flags.verbose ? Map.of("stack", Logging.stackTrace(failure)) : Map.of();
    terminal.log("error", Text.describe(failure), fields);
  }
}
