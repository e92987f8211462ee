package dev.berth.prt.cache;

import dev.berth.prt.format.Damage;
import dev.berth.prt.store.ObjectStore;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.ObjIntConsumer;

/** Pages straight from the store, with one request for each read. */
public record StorePages(ObjectStore store, int pageBytes) implements PageSource {

  @Override
  public CompletableFuture<List<byte[]>> read(
      String key, long first, int count, ObjIntConsumer<byte[]> early) {
    return read(key, first, count);
  }

  CompletableFuture<List<byte[]>> read(String key, long first, int count) {
    return store
        .get(key, first * pageBytes, count * pageBytes)
        .thenApply(found -> cut(found.orElseThrow(() -> Damage.missing(key)), count));
  }

  private List<byte[]> cut(byte[] range, int count) {
    List<byte[]> pages = new ArrayList<>(count);
    for (int i = 0; i < count; i++) {
      int from = Math.min(range.length, i * pageBytes);
      pages.add(Arrays.copyOfRange(range, from, Math.min(range.length, from + pageBytes)));
    }
    return pages;
  }
}
