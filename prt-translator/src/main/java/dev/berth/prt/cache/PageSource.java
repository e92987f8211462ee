package dev.berth.prt.cache;

import dev.berth.prt.format.Slice;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.ObjIntConsumer;

/** Gives immutable objects in pages of one size. Thread-safe; no method waits. */
public interface PageSource {
  int pageBytes();

  /**
   * Reads consecutive pages, unverified. The one in which the object ends is short, and those after
   * it are empty. They may share an array. A missing object is an EBADMSG.
   *
   * @param early may be given some pages, with their places in the list, while others are awaited
   */
  CompletableFuture<List<Slice>> read(
      String key, long first, int count, ObjIntConsumer<Slice> early);

  /**
   * Hears that a range has failed a check, so that the next read of it must come from the store.
   */
  default void distrust(String key, long offset, int length) {}
}
