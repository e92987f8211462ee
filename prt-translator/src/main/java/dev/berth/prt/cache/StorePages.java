package dev.berth.prt.cache;

import dev.berth.prt.format.Damage;
import dev.berth.prt.format.Slice;
import dev.berth.prt.store.ObjectStore;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;

/** Pages straight from the store, with one request for each read. */
public record StorePages(ObjectStore store, int pageBytes) implements PageSource {

  @Override
  public CompletableFuture<List<Slice>> read(
      String key, long first, int count, ObjIntConsumer<Slice> early) {
    return read(key, first, count);
  }

  CompletableFuture<List<Slice>> read(String key, long first, int count) {
    return store
        .get(key, first * pageBytes, count * pageBytes)
        .thenApply(found -> cut(Slice.of(found.orElseThrow(() -> Damage.missing(key))), count));
  }

  private List<Slice> cut(Slice range, int count) {
    return IntStream.range(0, count).mapToObj(i -> range.cut(i * pageBytes, pageBytes)).toList();
  }
}
