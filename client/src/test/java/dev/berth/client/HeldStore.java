package dev.berth.client;

import dev.berth.prt.format.Keys;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.store.ObjectStore;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** A store whose uploads of file data wait for a gate, and fail if that does. */
final class HeldStore implements ObjectStore {
  volatile CompletableFuture<Void> gate = Futures.done();

  private final ObjectStore store;

  HeldStore(ObjectStore store) {
    this.store = store;
  }

  @Override
  public CompletableFuture<Void> put(String key, List<byte[]> parts) {
    return (key.startsWith(Keys.DATA) ? gate : Futures.done())
        .thenCompose(unused -> store.put(key, parts));
  }

  @Override
  public CompletableFuture<Boolean> putIfAbsent(String key, byte[] content) {
    return store.putIfAbsent(key, content);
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
  public String location() {
    return store.location();
  }

  @Override
  public void close() {}
}
