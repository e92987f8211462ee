package dev.berth.cli.bench;

import dev.berth.BerthException;
import dev.berth.Errno;
import java.util.HexFormat;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;

/**
 * What every workload is given.
 *
 * @param count how many files, records or objects to work on, among all workers
 * @param sizeBytes the size of each
 * @param report prints a phase
 */
record Bench(long count, long sizeBytes, Crew crew, Consumer<Figures> report) {
  void print(Figures figures) {
    report.accept(figures);
  }

  /** Returns a name for a scratch directory or bucket. */
  static String scratchName() {
    return "berth-bench-" + HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
  }

  /** A figure is worth nothing if the work was done wrong. */
  static BerthException wrong(String what) {
    return new BerthException(Errno.EIO, "the benchmark found a wrong result: " + what);
  }
}
