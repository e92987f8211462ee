package dev.berth.prt.store;

import static java.util.Objects.requireNonNull;

import dev.berth.prt.runtime.Futures;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;

/** Counts the traffic to a store. Placed under the retries, it sees every attempt. */
public final class CountingStore implements ObjectStore {
  /** A kind of request. */
  public enum Method {
    GET,
    PUT,
    LIST,
    DELETE
  }

  private final ObjectStore store;
  private final Map<Method, LongAdder> requests = new EnumMap<>(Method.class);
  private final LongAdder successes = new LongAdder();
  private final LongAdder failures = new LongAdder();
  private final LongAdder bytesWritten = new LongAdder();
  private final LongAdder bytesRead = new LongAdder();

  public CountingStore(ObjectStore store) {
    this.store = store;
    for (Method method : Method.values()) {
      requests.put(method, new LongAdder());
    }
  }

  /** Returns how many requests have been started, whatever became of them. */
  public long requests() {
    return requests.values().stream().mapToLong(LongAdder::sum).sum();
  }

  public long requests(Method method) {
    return requireNonNull(requests.get(method)).sum();
  }

  /** Returns how many requests the store has served, be it only to say that there is no object. */
  public long successes() {
    return successes.sum();
  }

  public long failures() {
    return failures.sum();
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
    return count(Method.PUT, () -> store.put(key, parts))
        .thenRun(() -> bytesWritten.add(sizeBytes));
  }

  @Override
  public CompletableFuture<Boolean> putIfAbsent(String key, byte[] content) {
    return count(Method.PUT, () -> store.putIfAbsent(key, content))
        .thenApply(
            stored -> {
              bytesWritten.add(stored ? content.length : 0);
              return stored;
            });
  }

  @Override
  public CompletableFuture<Optional<byte[]>> get(String key) {
    return count(Method.GET, () -> store.get(key)).thenApply(this::received);
  }

  @Override
  public CompletableFuture<Optional<byte[]>> get(String key, long offset, int length) {
    return count(Method.GET, () -> store.get(key, offset, length)).thenApply(this::received);
  }

  private Optional<byte[]> received(Optional<byte[]> content) {
    content.ifPresent(bytes -> bytesRead.add(bytes.length));
    return content;
  }

  @Override
  public CompletableFuture<List<Listed>> list(String prefix, String after, int limit) {
    return count(Method.LIST, () -> store.list(prefix, after, limit));
  }

  @Override
  public CompletableFuture<Void> delete(List<String> keys) {
    return keys.isEmpty() ? store.delete(keys) : count(Method.DELETE, () -> store.delete(keys));
  }

  private <T> CompletableFuture<T> count(Method method, Supplier<CompletableFuture<T>> start) {
    requireNonNull(requests.get(method)).increment();
    CompletableFuture<T> request = Futures.start(start);
    Futures.listen(request, value -> successes.increment(), failure -> failures.increment());
    return request;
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
