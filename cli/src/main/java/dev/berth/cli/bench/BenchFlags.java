package dev.berth.cli.bench;

import static java.util.Objects.requireNonNullElse;

import dev.berth.cli.Converters;
import dev.berth.cli.UsageException;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How much a workload does, and where. What is left out comes from the {@link Workload}. */
final class BenchFlags {
  private static final long MAX_COUNT = 1_000_000_000;
  private static final int MAX_THREADS = 1024;
  private static final int MAX_NODES = 16;
  private static final int MAX_PREFIXES = 1_000_000;
  private static final long MAX_FILE_BYTES = 1L << 40;

  @Option(names = "--count", paramLabel = "N", description = "Files, records or objects in all.")
  @Nullable Long count;

  @Option(
      names = "--size",
      paramLabel = "SIZE",
      converter = Converters.Size.class,
      description = "The size of each.")
  @Nullable Long sizeBytes;

  @Option(names = "--threads", paramLabel = "N", description = "Workers, on all nodes together.")
  @Nullable Integer threads;

  @Option(names = "--nodes", paramLabel = "N", description = "Nodes to run in this process.")
  @Nullable Integer nodes;

  @Option(
      names = "--order",
      paramLabel = "ORDER",
      description = "Of new names: sequential (the default) or random.")
  @Nullable String order;

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      description = "Measure this mounted directory, not the volume. Repeat it for each node.")
  @Nullable List<Path> mounts;

  @Option(
      names = "--remount",
      paramLabel = "COMMAND",
      description = "With --dir: a shell command that empties the caches between phases.")
  @Nullable String remount;

  @Option(
      names = "--endpoint",
      paramLabel = "URL",
      description = "The S3 server to measure, with BERTH_ACCESS_KEY and BERTH_SECRET_KEY.")
  @Nullable String endpoint;

  @Option(names = "--region", paramLabel = "NAME", description = "Its region (us-east-1).")
  @Nullable String region;

  @Option(names = "--bucket", paramLabel = "NAME", description = "Use this one, and make none.")
  @Nullable String bucket;

  @Option(names = "--prefixes", paramLabel = "N", description = "Spread objects over these (1).")
  @Nullable Integer prefixes;

  @Option(names = "--source", paramLabel = "DIR", description = "The tree to archive.")
  @Nullable Path source;

  @Option(
      names = "--restore-in",
      paramLabel = "DIR",
      description = "Where to restore it for a while (the temporary directory).")
  @Nullable Path restoreIn;

  /** Refuses what a workload cannot do, before anything is opened. */
  void check(Workload workload) {
    workload.check("--count", count);
    workload.check("--size", sizeBytes);
    workload.check("--threads", threads);
    workload.check("--nodes", nodes);
    workload.check("--order", order);
    workload.check("--dir", mounts);
    workload.check("--remount", remount);
    workload.check("--endpoint", endpoint);
    workload.check("--region", region);
    workload.check("--bucket", bucket);
    workload.check("--prefixes", prefixes);
    workload.check("--source", source);
    workload.check("--restore-in", restoreIn);
    requireWithin("--count", count(workload), 1, MAX_COUNT);
    requireWithin("--nodes", nodes(workload), 1, MAX_NODES);
    requireWithin("--threads", threads(workload), nodes(workload), MAX_THREADS);
    requireWithin("--prefixes", prefixes(), 1, MAX_PREFIXES);
    // But for large files, a worker holds what it has read and what that should be.
    long fitsBytes = Math.min(1 << 30, Runtime.getRuntime().maxMemory() / 8 / threads(workload));
    requireWithin(
        "--size",
        sizeBytes(workload),
        0,
        workload == Workload.LARGE_FILES ? MAX_FILE_BYTES : fitsBytes);
    require(mounts == null || nodes == null, "each --dir is a node; drop --nodes");
    require(mounts != null || remount == null, "--remount needs --dir");
    require(
        bucket == null || bucket.matches("\\w[\\w.-]*"), "'" + bucket + "' is no bucket's name");
  }

  long count(Workload workload) {
    return requireNonNullElse(count, workload.count);
  }

  long sizeBytes(Workload workload) {
    return requireNonNullElse(sizeBytes, workload.sizeBytes);
  }

  int nodes(Workload workload) {
    return mounts != null ? mounts.size() : requireNonNullElse(nodes, workload.nodes);
  }

  int threads(Workload workload) {
    return workload == Workload.IOR_HARD
        ? nodes(workload)
        : requireNonNullElse(threads, Math.max(workload.threads, nodes(workload)));
  }

  int prefixes() {
    return requireNonNullElse(prefixes, 1);
  }

  HugeDirectory.Order order() {
    return switch (requireNonNullElse(order, "sequential")) {
      case "sequential" -> HugeDirectory.Order.SEQUENTIAL;
      case "random" -> HugeDirectory.Order.RANDOM;
      default -> throw new UsageException("--order must be sequential or random");
    };
  }

  URI endpoint() {
    if (endpoint == null
        || !endpoint.matches("https?://([\\w.-]+|\\[[\\p{XDigit}:]+])(:\\d{1,5})?/?")) {
      throw new UsageException("s3-objects needs an --endpoint such as http://127.0.0.1:9000");
    }
    try {
      return new URI(endpoint).parseServerAuthority();
    } catch (URISyntaxException e) {
      throw new UsageException("'" + endpoint + "' is not a URL: " + e.getReason());
    }
  }

  Path source() {
    if (source == null || !Files.isDirectory(source)) {
      throw new UsageException("archive needs a directory as its --source");
    }
    return source;
  }

  private static void requireWithin(String flag, long value, long least, long most) {
    require(value >= least && value <= most, flag + " must be from " + least + " to " + most);
  }

  private static void require(boolean condition, String problem) {
    if (!condition) {
      throw new UsageException(problem);
    }
  }
}
