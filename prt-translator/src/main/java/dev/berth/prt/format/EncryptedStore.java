package dev.berth.prt.format;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.prt.crypto.Encryption;
import dev.berth.prt.store.ObjectStore;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** The store of an unlocked volume. It hands out the cipher, and takes nothing made without it. */
public record EncryptedStore(ObjectStore store, Encryption encryption) implements ObjectStore {

  @Override
  public CompletableFuture<Void> put(String key, List<byte[]> blocks) {
    return blocks.stream().map(Slice::of).allMatch(Block::isEncrypted)
        ? store.put(key, blocks)
        : refuse(key);
  }

  @Override
  public CompletableFuture<Boolean> putIfAbsent(String key, byte[] block) {
    return Block.isEncrypted(Slice.of(block)) ? store.putIfAbsent(key, block) : refuse(key);
  }

  @Override
  public CompletableFuture<Optional<byte[]>> get(String key) {
    return store.get(key);
  }

  @Override
  public CompletableFuture<Optional<byte[]>> get(String key, long offset, int length) {
    return store.get(key, offset, length);
  }

  @Override
  public CompletableFuture<List<Listed>> list(String prefix, String after, int limit) {
    return store.list(prefix, after, limit);
  }

  @Override
  public CompletableFuture<Void> delete(List<String> keys) {
    return store.delete(keys);
  }

  @Override
  public Optional<Disk> disk() {
    return store.disk();
  }

  @Override
  public String location() {
    return store.location();
  }

  @Override
  public void close() {
    store.close();
  }

  private static <T> CompletableFuture<T> refuse(String key) {
    return failedFuture(
        new BerthException(
            Errno.EINVAL,
            "object " + key + " is not encrypted, so it was not stored; report this"));
  }
}
