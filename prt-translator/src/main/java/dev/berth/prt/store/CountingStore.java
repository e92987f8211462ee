package dev.berth.prt.store;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;

/** Counts the traffic to a store. Placed under the retries, it sees every attempt. */
public final class CountingStore implements ObjectStore {
  private final ObjectStore store;
  private final LongAdder requests = new LongAdder();
  private final LongAdder bytesWritten = new LongAdder();
  private final LongAdder bytesRead = new LongAdder();

  public CountingStore(ObjectStore store) {
    this.store = store;
  }

  /** Returns how many requests have been started, whatever became of them. */
  public long requests() {
    return requests.sum();
  }

  /** Returns the size of all objects that the store has acknowledged. */
  public long bytesWritten() {
    return bytesWritten.sum();
  }

  /** Returns how many bytes of objects have been received. */
  public long bytesRead() {
    return bytesRead.sum();
  }

  @Override
  public CompletableFuture<Void> put(String key, List<byte[]> parts) {
    long sizeBytes = Request.Put.of(key, parts).sizeBytes();
    requests.increment();
    return store.put(key, parts).thenRun(() -> bytesWritten.add(sizeBytes));
  }

  @Override
  public CompletableFuture<Boolean> putIfAbsent(String key, byte[] content) {
    requests.increment();
    return store
        .putIfAbsent(key, content)
        .thenApply(
            stored -> {
              bytesWritten.add(stored ? content.length : 0);
              return stored;
            });
  }

  @Override
  public CompletableFuture<Optional<byte[]>> get(String key) {
    requests.increment();
    return store.get(key).thenApply(this::received);
  }

  @Override
  public CompletableFuture<Optional<byte[]>> get(String key, long offset, int length) {
    requests.increment();
    return store.get(key, offset, length).thenApply(this::received);
  }

  private Optional<byte[]> received(Optional<byte[]> content) {
    content.ifPresent(bytes -> bytesRead.add(bytes.length));
    return content;
  }

  @Override
  public CompletableFuture<List<Listed>> list(String prefix, String after, int limit) {
    requests.increment();
    return store.list(prefix, after, limit);
  }

  @Override
  public CompletableFuture<Void> delete(List<String> keys) {
    requests.add(keys.isEmpty() ? 0 : 1);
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
}
