package dev.berth.prt.store;

import dev.berth.Bytes;
import java.io.ByteArrayOutputStream;
import java.time.Instant;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.Executor;
import java.util.function.Supplier;

/** A store on the heap. Each request takes effect in a task of the executor that it is given. */
public final class MemoryStore implements ObjectStore {
  private record Stored(Bytes content, Instant time) {}

  private final NavigableMap<String, Stored> objects = new ConcurrentSkipListMap<>();
  private final Executor executor;

  private final Supplier<Instant> clock;

  public MemoryStore(Executor executor) {
    this(executor, () -> Instant.EPOCH);
  }

  public MemoryStore(Executor executor, Supplier<Instant> clock) {
    this.clock = clock;
    this.executor = executor;
  }

  @Override
  public CompletableFuture<Void> put(String key, List<byte[]> parts) {
    ByteArrayOutputStream content = new ByteArrayOutputStream();
    parts.forEach(content::writeBytes);
    return CompletableFuture.runAsync(
        () -> objects.put(key, new Stored(Bytes.of(content.toByteArray()), clock.get())), executor);
  }

  @Override
  public CompletableFuture<Boolean> putIfAbsent(String key, byte[] content) {
    return later(
        () -> objects.putIfAbsent(key, new Stored(Bytes.of(content), clock.get())) == null);
  }

  @Override
  public CompletableFuture<Optional<byte[]>> get(String key) {
    return get(key, 0, Integer.MAX_VALUE);
  }

  @Override
  public CompletableFuture<Optional<byte[]>> get(String key, long offset, int length) {
    return later(
        () ->
            Optional.ofNullable(objects.get(key))
                .map(Stored::content)
                .map(
                    content ->
                        content
                            .slice(
                                (int) Math.min(offset, content.length()),
                                (int) Math.min(offset + length, content.length()))
                            .toArray()));
  }

  @Override
  public CompletableFuture<List<Listed>> list(String prefix, String after, int limit) {
    boolean fromPrefix = prefix.compareTo(after) > 0;
    return later(
        () ->
            objects.tailMap(fromPrefix ? prefix : after, fromPrefix).entrySet().stream()
                .takeWhile(object -> object.getKey().startsWith(prefix))
                .limit(limit)
                .map(
                    object ->
                        new Listed(
                            object.getKey(),
                            object.getValue().content().length(),
                            object.getValue().time()))
                .toList());
  }

  @Override
  public CompletableFuture<Void> delete(List<String> keys) {
    return CompletableFuture.runAsync(() -> keys.forEach(objects::remove), executor);
  }

  @Override
  public String location() {
    return "memory";
  }

  /** Does nothing: the objects stay, so that a volume can be opened on them again. */
  @Override
  public void close() {}

  private <T> CompletableFuture<T> later(Supplier<T> request) {
    return CompletableFuture.supplyAsync(request, executor);
  }
}
