package dev.berth.cli;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.logging.ConsoleHandler;
import java.util.logging.Formatter;
import java.util.logging.Level;
import java.util.logging.LogManager;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import org.slf4j.MDC;

/**
 * Sends what libraries and servers log to standard error, one safe line each. Only warnings show
 * unless {@code --verbose} is given. {@code java.util.logging} makes an instance when something
 * first logs, so a command that logs nothing pays nothing.
 */
public final class Logging {
  private static volatile boolean verbose;
  private static volatile LogFormat format = LogFormat.TEXT;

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
      System.setProperty("java.util.logging.manager", Lasting.class.getName());
    }
  }

  static void configure(GlobalFlags flags) {
    verbose = flags.verbose;
    format = flags.logFormat;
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

  /** The usual manager drops its handlers at a signal, just as a server starts to drain. */
  public static final class Lasting extends LogManager {
    @Override
    public void reset() {}
  }

  private static final class OneLine extends Formatter {
    @Override
    public String format(LogRecord entry) {
      Map<String, String> fields = new TreeMap<>();
      fields.put("logger", String.valueOf(entry.getLoggerName()));
      Optional.ofNullable(MDC.getCopyOfContextMap()).ifPresent(fields::putAll);
      Throwable thrown = entry.getThrown();
      if (thrown != null && (verbose || format == LogFormat.JSON)) {
        fields.put("stack", stackTrace(thrown));
      }
      String message = formatMessage(entry) + (thrown == null ? "" : ": " + thrown);
      return format.line(nameOf(entry.getLevel()), message, fields);
    }

    private static String nameOf(Level level) {
      if (level.intValue() >= Level.SEVERE.intValue()) {
        return "error";
      }
      return level.intValue() >= Level.WARNING.intValue() ? "warning" : "info";
    }
  }
}
