package dev.berth.prt.store;

import dev.berth.prt.crypto.Encryption;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * A flat space of immutable objects: all that Berth asks of storage.
 *
 * <p>Keys are ASCII: segments of letters, digits and {@code -}, joined by {@code /}. No key is a
 * directory prefix of another. An object appears whole or not at all, and a write that has
 * completed is durable and visible to every later read and listing.
 *
 * <p>Methods are thread-safe, never block and never throw. Their futures fail with a {@link
 * BerthException}: a {@link TransientStoreException} if trying again may help. A write that failed
 * may have taken effect, or may yet.
 */
public interface ObjectStore extends AutoCloseable {
  /** The most keys that one listing returns or one delete takes. */
  int MAX_KEYS = 1000;

  /** An object in a listing, and when it was stored by the store's clock. */
  record Listed(String key, long sizeBytes, Instant stored) {}

  /** A disk's size, and how much of it this process may still fill. */
  record Disk(long totalBytes, long freeBytes) {}

  /**
   * Stores the concatenation of {@code parts}, which nobody may change afterwards. Use it only for
   * a key that no other content is ever put under.
   */
  CompletableFuture<Void> put(String key, List<byte[]> parts);

  /**
   * Stores an object unless the key exists. Of any number of racing calls, one wins.
   *
   * @return whether this call stored it. After a retry, false may mean that an earlier attempt of
   *     this same call did, so a caller that must know reads the object back.
   */
  CompletableFuture<Boolean> putIfAbsent(String key, byte[] content);

  /** Reads a whole object, or nothing if it does not exist. */
  CompletableFuture<Optional<byte[]>> get(String key);

  /**
   * Reads {@code length} bytes, at least one, or nothing if the object does not exist. The result
   * is shorter only where the object ends, and empty if it ends at or before {@code offset}.
   */
  CompletableFuture<Optional<byte[]>> get(String key, long offset, int length);

  /**
   * Lists, in byte order, the keys that start with {@code prefix} and sort after {@code after}.
   * Fewer than {@code limit} results mean that there are no more.
   */
  CompletableFuture<List<Listed>> list(String prefix, String after, int limit);

  /** Deletes objects, in any order and not atomically. A missing one is no error. */
  CompletableFuture<Void> delete(List<String> keys);

  /** Measures the disk under the objects, if they are on one of this machine's. It may wait. */
  default Optional<Disk> disk() {
    return Optional.empty();
  }

  /** Says how its users must encrypt their blocks. The store itself takes bytes as they come. */
  default Encryption encryption() {
    return Encryption.NONE;
  }

  /** Says where the store is, for messages. It holds no secret. */
  String location();

  /** Frees threads and connections. Requests under way may fail. */
  @Override
  void close();
}
