package dev.berth.cli.bench;

import dev.berth.archive.run.Settings;
import dev.berth.cli.UsageException;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The workloads, with their defaults and the flags that they take. */
enum Workload {
  DIRECTORY(1_000_000, 0, 1, 1, "--count --threads --order"),
  SHARED_DIRECTORY(100_000, 0, 64, 4, "--count --threads --nodes"),
  IOR_HARD(20_000, 47_008, 4, 4, "--count --size --nodes"),
  MDTEST_EASY(1_000_000, 0, 16, 1, "--count --threads --nodes --dir --remount"),
  MDTEST_HARD(100_000, 3901, 16, 1, "--count --size --threads --nodes --dir --remount"),
  LARGE_FILES(1, 1L << 30, 1, 1, "--count --size --threads --nodes --dir --remount"),
  S3_OBJECTS(
      10_000, 4096, 32, 1, "--count --size --threads --endpoint --region --bucket --prefixes"),
  ARCHIVE(1, 0, Settings.DEFAULT_THREADS, 1, "--threads --source --restore-in");

  final long count;
  final long sizeBytes;
  final int threads;
  final int nodes;
  private final String flags;

  Workload(long count, long sizeBytes, int threads, int nodes, String flags) {
    this.count = count;
    this.sizeBytes = sizeBytes;
    this.threads = threads;
    this.nodes = nodes;
    this.flags = flags;
  }

  static Workload named(String name) {
    return Stream.of(values())
        .filter(workload -> workload.label().equals(name))
        .findFirst()
        .orElseThrow(
            () ->
                new UsageException(
                    "there is no workload '" + name + "'; see 'berth bench --help'"));
  }

  String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** Refuses a flag that was given and would have no effect. */
  void check(String flag, @Nullable Object value) {
    if (value != null && !List.of(flags.split(" ")).contains(flag)) {
      throw new UsageException(label() + " does not take " + flag + "; it takes " + flags);
    }
  }
}
