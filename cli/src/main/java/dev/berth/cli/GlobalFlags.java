package dev.berth.cli;

import dev.berth.BerthException;
import dev.berth.client.VolumeOptions;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** The flags that every command takes. Converters check them, so an error can name its source. */
final class GlobalFlags {
  private static final String DEFAULT_STORE = "./berth-data";

  @Option(
      names = "--store",
      paramLabel = "STORE",
      description = "A directory or s3://bucket/prefix (BERTH_STORE; ./berth-data).")
  String store = DEFAULT_STORE;

  @Option(
      names = "--store-endpoint",
      paramLabel = "URL",
      converter = Endpoint.class,
      description = "An S3 store other than AWS (BERTH_STORE_ENDPOINT).")
  @Nullable URI endpoint;

  @Option(
      names = "--passphrase-file",
      paramLabel = "FILE",
      description = "Holds the passphrase of an encrypted volume (or set BERTH_PASSPHRASE).")
  @Nullable Path passphraseFile;

  @Option(names = "--snapshot", paramLabel = "NAME", description = "Read this snapshot as /.")
  @Nullable String snapshot;

  @Option(names = "--job", paramLabel = "NAME", description = "Work in this job's tree as /.")
  @Nullable String job;

  @Option(
      names = "--read-only",
      description = "Only GET and LIST, and join no node: for snapshots and stopped volumes.")
  boolean readOnly;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "Lines of 'name = value' that default any flag (BERTH_CONFIG).")
  @Nullable Path config;

  @Option(
      names = "--memory",
      paramLabel = "SIZE",
      converter = Memory.class,
      description = "The budget for caches and buffers (40%% of the heap, at most 512M).")
  @Nullable Long memoryBytes;

  @Option(
      names = "--cache-dir",
      paramLabel = "DIR",
      description = "Keep data that is read, and bursts of writes, on this local disk.")
  @Nullable Path cacheDirectory;

  @Option(
      names = "--cache-size",
      paramLabel = "SIZE",
      converter = CacheSize.class,
      description = "How much the cache may hold (as last given for it, at first 10G).")
  @Nullable Long cacheBytes;

  @Option(
      names = "--lease-period",
      paramLabel = "TIME",
      converter = LeasePeriod.class,
      description = "How long others wait for this process if it dies (5s).")
  @Nullable Duration leasePeriod;

  @Option(
      names = "--store-patience",
      paramLabel = "TIME",
      converter = StorePatience.class,
      description = "How long a failing store request is tried again (1m).")
  @Nullable Duration storePatience;

  @Option(
      names = "--advertise",
      paramLabel = "HOST[:PORT]",
      converter = Advertise.class,
      description = "Where other nodes reach this one (BERTH_ADVERTISE; 127.0.0.1).")
  @Nullable String advertise;

  @Option(
      names = "--tls-cert",
      paramLabel = "FILE",
      description = "A PEM certificate and its chain: every listener but NFS speaks TLS.")
  @Nullable Path tlsCertificate;

  @Option(
      names = "--tls-key",
      paramLabel = "FILE",
      description = "Its PEM key, unless that is in the same file.")
  @Nullable Path tlsKey;

  @Option(
      names = "--leases",
      paramLabel = "SERVICE",
      converter = LeaseService.class,
      description = "For a new volume: bucket (the default) or zk://host:port/path.")
  @Nullable String leaseService;

  @Option(
      names = "--relaxed-lookups",
      description = "Resolve paths by names and permissions up to a lease period old.")
  boolean relaxedLookups;

  @Option(names = "--json", description = "Print one JSON object per line.")
  boolean json;

  @Option(names = "--verbose", description = "Print log messages and stack traces.")
  boolean verbose;

  @Option(
      names = "--log-format",
      paramLabel = "FORMAT",
      converter = Format.class,
      description = "Messages on standard error as text (the default) or json.")
  LogFormat logFormat = LogFormat.TEXT;

  TreeChoice tree() {
    return new TreeChoice(Optional.ofNullable(snapshot), Optional.ofNullable(job), readOnly);
  }

  VolumeOptions volumeOptions() {
    VolumeOptions options =
        VolumeOptions.of(checkedStore()).withRelaxedLookups(relaxedLookups).withReadOnly(readOnly);
    if (advertise != null) {
      options = options.withAdvertise(advertise);
    }
    if (leaseService != null) {
      options = options.withLeaseService(leaseService);
    }
    if (endpoint != null) {
      options = options.withEndpoint(endpoint);
    }
    if (memoryBytes != null) {
      options = options.withMemoryBytes(memoryBytes);
    }
    if (cacheDirectory != null) {
      options = options.withCacheDirectory(cacheDirectory);
    }
    if (cacheBytes != null) {
      if (cacheDirectory == null) {
        throw new UsageException("--cache-size needs --cache-dir");
      }
      options = options.withCacheBytes(cacheBytes);
    }
    if (leasePeriod != null) {
      options = options.withLeasePeriod(leasePeriod);
    }
    return storePatience == null ? options : options.withStorePatience(storePatience);
  }

  /** Java would quietly use another directory for a path that it cannot spell. */
  private String checkedStore() {
    if (store.isEmpty()) {
      throw new UsageException("--store is empty; give a directory or s3://bucket/prefix");
    }
    if (store.indexOf(0xfffd) >= 0 || !(store.contains("://") || javaCanSpell(store))) {
      throw new UsageException(
          "the full path of the store " + store + " is not UTF-8; name it through a symbolic link");
    }
    return store;
  }

  private static boolean javaCanSpell(String directory) {
    try {
      return Path.of(directory)
          .toAbsolutePath()
          .equals(Arguments.localPath(Arguments.decode(directory)));
    } catch (InvalidPathException e) {
      return false;
    }
  }

  private static void check(UnaryOperator<VolumeOptions> change) {
    try {
      var unused = change.apply(VolumeOptions.of(DEFAULT_STORE));
    } catch (BerthException e) {
      throw new TypeConversionException(e.getMessage());
    }
  }

  static final class Endpoint implements ITypeConverter<URI> {
    @Override
    public URI convert(String text) {
      if (text.contains("@")) {
        throw new TypeConversionException(
            "the URL holds a password; use AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY");
      }
      try {
        if (text.matches("https?://[^/?#]+[^?#]*")) {
          return new URI(text).parseServerAuthority();
        }
      } catch (URISyntaxException e) {
        throw new TypeConversionException("'" + text + "' is not a URL: " + e.getReason());
      }
      throw new TypeConversionException("'" + text + "' is not a URL such as https://host:port");
    }
  }

  /** Checks only the shape. Whether the address is this machine's shows when the volume opens. */
  static final class Advertise implements ITypeConverter<String> {
    @Override
    public String convert(String text) {
      if (!text.matches("([\\w.-]+|\\[\\S+\\])(:\\d{1,5})?")) {
        throw new TypeConversionException("'" + text + "' is not HOST, HOST:PORT or [IPV6]:PORT");
      }
      return text;
    }
  }

  static final class Format implements ITypeConverter<LogFormat> {
    @Override
    public LogFormat convert(String text) {
      return switch (text) {
        case "text" -> LogFormat.TEXT;
        case "json" -> LogFormat.JSON;
        default -> throw new TypeConversionException("'" + text + "' is neither text nor json");
      };
    }
  }

  static final class LeaseService implements ITypeConverter<String> {
    @Override
    public String convert(String text) {
      if (!text.equals("bucket") && !text.startsWith("zk://")) {
        throw new TypeConversionException(
            "'" + text + "' is neither bucket nor zk://host:port/path");
      }
      return text;
    }
  }

  static final class Memory implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      long bytes = new Converters.Size().convert(text);
      check(options -> options.withMemoryBytes(bytes));
      long heap = Runtime.getRuntime().maxMemory();
      if (bytes > heap / 4 * 3) {
        throw new TypeConversionException(
            "%s is over three quarters of the %s heap; raise that with -Xmx in BERTH_JAVA_OPTS"
                .formatted(text, Text.size(heap)));
      }
      return bytes;
    }
  }

  static final class CacheSize implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      long bytes = new Converters.Size().convert(text);
      check(options -> options.withCacheBytes(bytes));
      return bytes;
    }
  }

  static final class LeasePeriod implements ITypeConverter<Duration> {
    @Override
    public Duration convert(String text) {
      Duration period = Converters.duration(text);
      check(options -> options.withLeasePeriod(period));
      return period;
    }
  }

  static final class StorePatience implements ITypeConverter<Duration> {
    @Override
    public Duration convert(String text) {
      Duration patience = Converters.duration(text);
      check(options -> options.withStorePatience(patience));
      return patience;
    }
  }
}
