package dev.berth.cli.archive;

import dev.berth.Bytes;
import dev.berth.archive.run.Listener;
import dev.berth.archive.run.Progress;
import dev.berth.archive.run.Shard;
import dev.berth.cli.Json;
import dev.berth.cli.Terminal;
import dev.berth.gateway.access.Action;
import java.time.Duration;
import java.util.Locale;
import java.util.Optional;
import java.util.Timer;
import java.util.TimerTask;
import org.jspecify.annotations.Nullable;

/** Prints what a run says, around a progress bar if standard error is a terminal. Thread-safe. */
final class Report implements Listener, AutoCloseable {
  private static final long REDRAW_MILLIS = 200;
  private static final String ERASE_LINE = "\r\033[K";

  private final Terminal terminal;
  private final Progress progress;
  private final boolean json;
  private final boolean outIsData;
  private final long startNanos = System.nanoTime();
  private final ProgressBar bar = new ProgressBar();
  private @Nullable Timer redraws;
  private boolean barIsShown;

  /** If standard output carries a tar stream, results go to standard error. */
  Report(Terminal terminal, Progress progress, boolean json, boolean outIsData) {
    this.terminal = terminal;
    this.progress = progress;
    this.json = json;
    this.outIsData = outIsData;
    if (terminal.errIsInteractive() && !terminal.variable("TERM").equals(Optional.of("dumb"))) {
      redraws = new Timer("berth-progress", true);
      redraws.schedule(
          new TimerTask() {
            @Override
            public void run() {
              draw();
            }
          },
          REDRAW_MILLIS,
          REDRAW_MILLIS);
    }
  }

  @Override
  public synchronized boolean wantsTotal() {
    return redraws != null;
  }

  @Override
  public synchronized void problem(Bytes path, String reason) {
    erase();
    terminal.warn(path + ": " + reason);
    if (json) {
      result(new Json().put("path", path).put("problem", reason).toString());
    }
  }

  @Override
  public synchronized void notice(String message) {
    erase();
    terminal.warn(message);
  }

  @Override
  public synchronized void planned(Action action, Bytes path) {
    String verb = action.name().toLowerCase(Locale.ROOT).replace('_', '-');
    result(json ? new Json().put("action", verb).put("path", path).toString() : verb + " " + path);
  }

  synchronized void summarize(Summary summary, Optional<Shard> shard) {
    // One shard's success must not read like that of the whole tree.
    Optional<String> part = shard.map(own -> own.index() + "/" + own.count());
    if (json) {
      Json counts = summary.json(progress, elapsed());
      result(part.map(name -> counts.put("shard", name)).orElse(counts).toString());
    } else {
      result(
          part.map(name -> "Shard " + name + ": ").orElse("") + summary.text(progress, elapsed()));
    }
  }

  private void result(String line) {
    erase();
    if (outIsData) {
      terminal.err().print(line + "\n");
    } else {
      terminal.out().line(line);
      if (redraws != null) {
        terminal.out().flush();
      }
    }
  }

  private synchronized void draw() {
    if (redraws != null && !terminal.isAsking()) {
      // Wrapping is off while the line is written: on a narrow terminal it could not be erased.
      terminal.err().print("\r\033[?7l" + bar.line(progress, elapsed()) + "\033[K\033[?7h");
      barIsShown = true;
    }
  }

  private void erase() {
    if (barIsShown) {
      terminal.err().print(ERASE_LINE);
      barIsShown = false;
    }
  }

  private Duration elapsed() {
    return Duration.ofNanos(System.nanoTime() - startNanos);
  }

  @Override
  public synchronized void close() {
    if (redraws != null) {
      redraws.cancel();
      redraws = null;
    }
    erase();
  }
}
