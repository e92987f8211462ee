package dev.berth.client;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.prt.cache.CacheDirectory;
import dev.berth.prt.crypto.Passphrase;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/** Where a volume is and how to open it. Immutable: each {@code with} method returns a copy. */
public final class VolumeOptions {
  /** Whether opening may create the volume. */
  public enum Creation {
    NEVER,
    IF_MISSING,
    /** Create it, and fail if it exists. */
    ALWAYS
  }

  /** What laminates a file, besides {@link FileSystem#laminate}. */
  public enum LaminateOn {
    /** Closing this node's last handle on a file that it has written. */
    CLOSE,
    /** Giving a regular file a mode with no write bits. */
    CHMOD
  }

  /** Keys for an S3 store. */
  public record StoreKeys(String accessKey, String secretKey) {
    @Override
    public String toString() {
      return accessKey;
    }
  }

  private static final long MIN_MEMORY_BYTES = 16L << 20;

  private final String store;
  private @Nullable URI endpoint;
  private @Nullable StoreKeys keys;
  private @Nullable String leaseService;
  private @Nullable String passphrase;
  private @Nullable Supplier<String> passphrasePrompt;
  private @Nullable Path cacheDirectory;
  private OptionalLong cacheBytes = OptionalLong.empty();
  private String advertise = "127.0.0.1";
  private @Nullable SSLContext tls;
  private boolean dedicatedManager;
  private boolean relaxedLookups;
  private boolean readOnly;
  private WriteMode writeMode = WriteMode.READ_AFTER_WRITE;
  private Set<LaminateOn> laminateOn = Set.of();
  private Creation creation = Creation.NEVER;
  private long memoryBytes =
      Math.max(MIN_MEMORY_BYTES, Math.min(512L << 20, Runtime.getRuntime().maxMemory() * 2 / 5));
  private Duration commitInterval = Duration.ofSeconds(1);
  private Duration leasePeriod = Duration.ofSeconds(5);
  private Duration storePatience = Duration.ofSeconds(60);

  private VolumeOptions(String store) {
    this.store = store;
  }

  /** Names the store: a local directory, or {@code s3://bucket/prefix}. */
  public static VolumeOptions of(String store) {
    return new VolumeOptions(store);
  }

  /** Addresses an S3 store other than AWS. */
  public VolumeOptions withEndpoint(URI endpoint) {
    return with(copy -> copy.endpoint = endpoint);
  }

  /** Uses these keys instead of the AWS SDK's usual chain. */
  public VolumeOptions withKeys(StoreKeys keys) {
    return with(copy -> copy.keys = keys);
  }

  public VolumeOptions withCreation(Creation creation) {
    return with(copy -> copy.creation = creation);
  }

  /** Bounds caches and write buffers. The default is 40% of the heap, and at most 512 MiB. */
  public VolumeOptions withMemoryBytes(long bytes) {
    if (bytes < MIN_MEMORY_BYTES) {
      throw new BerthException(Errno.EINVAL, "the memory budget must be at least 16 MiB");
    }
    return with(copy -> copy.memoryBytes = bytes);
  }

  /** Sets how long a change that nobody syncs may stay in memory. The default is a second. */
  public VolumeOptions withCommitInterval(Duration interval) {
    return with(copy -> copy.commitInterval = checked("commit interval", interval));
  }

  /** Sets how long others wait for this process if it dies. The default is five seconds. */
  public VolumeOptions withLeasePeriod(Duration period) {
    return with(copy -> copy.leasePeriod = checked("lease period", period));
  }

  /** Sets how long a failing store request is tried again. The default is a minute. */
  public VolumeOptions withStorePatience(Duration patience) {
    return with(copy -> copy.storePatience = checked("store patience", patience));
  }

  /**
   * Sets the {@code host} or {@code host:port} at which other nodes reach this one, and on which it
   * listens for them. The default, 127.0.0.1, will do only while all are on one machine.
   */
  public VolumeOptions withAdvertise(String address) {
    return with(copy -> copy.advertise = address);
  }

  /**
   * Makes other nodes reach this one over TLS, with the context's certificate and key. They trust
   * it for its proof of the volume's secret, so any certificate will do. Beyond loopback, either
   * all nodes have TLS or none.
   */
  public VolumeOptions withTls(SSLContext context) {
    return with(copy -> copy.tls = context);
  }

  /**
   * Names what manages leases: {@code bucket}, the default, or {@code zk://host:port/path}. A
   * volume records this when it is created, and refuses to be opened with anything else.
   */
  public VolumeOptions withLeaseService(String service) {
    return with(copy -> copy.leaseService = service);
  }

  /** Makes this process take over as lease manager from any that is not dedicated to it. */
  public VolumeOptions withDedicatedManager(boolean dedicated) {
    return with(copy -> copy.dedicatedManager = dedicated);
  }

  /**
   * Lets paths be resolved by names and permissions that other nodes changed up to a lease period
   * ago. Those nodes then need not tell this one.
   */
  public VolumeOptions withRelaxedLookups(boolean relaxed) {
    return with(copy -> copy.relaxedLookups = relaxed);
  }

  /**
   * Opens the volume with only the rights to get and list objects, and without joining its nodes.
   * That is sound for snapshots, and for a volume that nobody is changing, such as a replica.
   */
  public VolumeOptions withReadOnly(boolean only) {
    return with(copy -> copy.readOnly = only);
  }

  /**
   * Opens an encrypted volume, or encrypts one that is created. A volume that is not encrypted is
   * then refused.
   *
   * @param text from 1 to 1,024 bytes as UTF-8, with no control characters
   */
  public VolumeOptions withPassphrase(String text) {
    var unused = Passphrase.of(text);
    return with(copy -> copy.passphrase = text);
  }

  /** Says how to ask for the passphrase if the volume proves encrypted and none was given. */
  public VolumeOptions withPassphrasePrompt(Supplier<String> prompt) {
    return with(copy -> copy.passphrasePrompt = prompt);
  }

  /**
   * Keeps file data that is read in a directory on local disk, and lets bursts of writes wait there
   * for the store. Processes and volumes may share one. It is made if it is missing.
   */
  public VolumeOptions withCacheDirectory(Path directory) {
    return with(copy -> copy.cacheDirectory = directory);
  }

  /** Leaves the cache directory out, as whoever checks what is in the store must. */
  public VolumeOptions withoutCache() {
    return with(
        copy -> {
          copy.cacheDirectory = null;
          copy.cacheBytes = OptionalLong.empty();
        });
  }

  /** Sets the cache's size for all who use it. A new one has 10 GiB. */
  public VolumeOptions withCacheBytes(long bytes) {
    if (bytes < CacheDirectory.MIN_BYTES) {
      throw new BerthException(Errno.EINVAL, "the cache must have at least 16 MiB");
    }
    return with(copy -> copy.cacheBytes = OptionalLong.of(bytes));
  }

  public Optional<Path> cacheDirectory() {
    return Optional.ofNullable(cacheDirectory);
  }

  public OptionalLong cacheBytes() {
    return cacheBytes;
  }

  public Optional<String> passphrase() {
    return Optional.ofNullable(passphrase);
  }

  public Optional<Supplier<String>> passphrasePrompt() {
    return Optional.ofNullable(passphrasePrompt);
  }

  /** Sets when other nodes must see this one's writes. The default is as in POSIX. */
  public VolumeOptions withWriteMode(WriteMode mode) {
    return with(copy -> copy.writeMode = mode);
  }

  /** Makes this process laminate files at these events. The default is at none. */
  public VolumeOptions withLaminateOn(Set<LaminateOn> events) {
    return with(copy -> copy.laminateOn = Set.copyOf(events));
  }

  public WriteMode writeMode() {
    return writeMode;
  }

  public Set<LaminateOn> laminateOn() {
    return laminateOn;
  }

  public boolean readOnly() {
    return readOnly;
  }

  public String store() {
    return store;
  }

  public Optional<URI> endpoint() {
    return Optional.ofNullable(endpoint);
  }

  public Optional<StoreKeys> keys() {
    return Optional.ofNullable(keys);
  }

  public Creation creation() {
    return creation;
  }

  public long memoryBytes() {
    return memoryBytes;
  }

  public Duration commitInterval() {
    return commitInterval;
  }

  public Duration leasePeriod() {
    return leasePeriod;
  }

  public Duration storePatience() {
    return storePatience;
  }

  public String advertise() {
    return advertise;
  }

  public Optional<SSLContext> tls() {
    return Optional.ofNullable(tls);
  }

  public Optional<String> leaseService() {
    return Optional.ofNullable(leaseService);
  }

  public boolean dedicatedManager() {
    return dedicatedManager;
  }

  public boolean relaxedLookups() {
    return relaxedLookups;
  }

  private static Duration checked(String what, Duration time) {
    if (time.compareTo(Duration.ofMillis(100)) < 0 || time.compareTo(Duration.ofHours(1)) > 0) {
      throw new BerthException(Errno.EINVAL, "the " + what + " must be from 100 ms to an hour");
    }
    return time;
  }

  private VolumeOptions with(Consumer<VolumeOptions> change) {
    VolumeOptions copy = new VolumeOptions(store);
    copy.endpoint = endpoint;
    copy.keys = keys;
    copy.cacheDirectory = cacheDirectory;
    copy.cacheBytes = cacheBytes;
    copy.passphrase = passphrase;
    copy.passphrasePrompt = passphrasePrompt;
    copy.leaseService = leaseService;
    copy.advertise = advertise;
    copy.tls = tls;
    copy.dedicatedManager = dedicatedManager;
    copy.relaxedLookups = relaxedLookups;
    copy.readOnly = readOnly;
    copy.writeMode = writeMode;
    copy.laminateOn = laminateOn;
    copy.creation = creation;
    copy.memoryBytes = memoryBytes;
    copy.commitInterval = commitInterval;
    copy.leasePeriod = leasePeriod;
    copy.storePatience = storePatience;
    change.accept(copy);
    return copy;
  }
}
