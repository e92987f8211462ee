package dev.berth.cli.bench;

import dev.berth.cli.Json;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.LinkedHashMap;
import java.util.Map;

/** What one phase measured, in the order in which it is printed. */
final class Figures {
  private static final MathContext DIGITS = new MathContext(4);

  private final String phase;
  private final long nanos;
  private final Map<String, Number> values = new LinkedHashMap<>();

  /** Starts figures that have no time. */
  Figures(String phase) {
    this(phase, 0);
  }

  private Figures(String phase, long nanos) {
    this.phase = phase;
    this.nanos = nanos;
  }

  /** Runs a phase, and starts its figures with the time that it took. */
  static Figures time(String phase, Runnable work) {
    long startNanos = System.nanoTime();
    work.run();
    long nanos = System.nanoTime() - startNanos;
    return new Figures(phase, nanos).ratio("seconds", nanos, 1_000_000_000);
  }

  long nanos() {
    return nanos;
  }

  Figures count(String name, long value) {
    values.put(name, value);
    return this;
  }

  /** Adds a quotient, unless there is nothing to divide by. */
  Figures ratio(String name, long dividend, long divisor) {
    if (divisor > 0) {
      values.put(name, (double) dividend / divisor);
    }
    return this;
  }

  Figures operations(long count) {
    values.put("operations", count);
    values.put("perSecond", 1e9 * count / nanos);
    return this;
  }

  Figures bytes(long count) {
    values.put("bytes", count);
    values.put("mibPerSecond", 1e9 * count / nanos / (1 << 20));
    return this;
  }

  Json toJson(String workload) {
    Json json = new Json().put("workload", workload).put("phase", phase);
    values.forEach(
        (name, value) -> {
          if (value instanceof Long whole) {
            json.put(name, whole.longValue());
          } else {
            json.put(name, value.doubleValue());
          }
        });
    return json;
  }

  String toText() {
    StringBuilder text = new StringBuilder("%-15s".formatted(phase));
    values.forEach((name, value) -> text.append(' ').append(name).append('=').append(show(value)));
    return text.toString();
  }

  private static String show(Number value) {
    return value instanceof Long
        ? value.toString()
        : new BigDecimal(value.doubleValue(), DIGITS).stripTrailingZeros().toPlainString();
  }
}
