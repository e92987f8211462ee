package dev.berth.cli;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.logging.ConsoleHandler;
import java.util.logging.Formatter;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/**
 * Sends what libraries and servers log to standard error, one safe line each. Only warnings show
 * unless {@code --verbose} is given. {@code java.util.logging} makes an instance when something
 * first logs, so a command that logs nothing pays nothing.
 */
public final class Logging {
  private static volatile boolean verbose;

  public Logging() {
    ConsoleHandler handler = new ConsoleHandler();
    handler.setFormatter(new OneLine());
    Logger root = Logger.getLogger("");
    root.addHandler(handler);
    root.setLevel(verbose ? Level.INFO : Level.WARNING);
  }

  static void install() {
    if (System.getProperty("java.util.logging.config.file") == null) {
      System.setProperty("java.util.logging.config.class", Logging.class.getName());
    }
  }

  static void beVerbose() {
    verbose = true;
  }

  static String stackTrace(Throwable failure) {
    StringWriter trace = new StringWriter();
    failure.printStackTrace(new PrintWriter(trace));
    StringBuilder safe = new StringBuilder();
    for (String line : trace.toString().replace("\t", "    ").lines().toList()) {
      safe.append(Text.safe(line)).append('\n');
    }
    return safe.toString();
  }

  private static final class OneLine extends Formatter {
    @Override
    public String format(LogRecord entry) {
      Throwable thrown = entry.getThrown();
      String cause = thrown == null ? "" : ": " + thrown;
      String trace = thrown != null && verbose ? stackTrace(thrown) : "";
      return "berth: " + Text.safe(formatMessage(entry) + cause) + "\n" + trace;
    }
  }
}
