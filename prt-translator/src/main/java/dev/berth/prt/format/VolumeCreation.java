package dev.berth.prt.format;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.prt.store.ObjectStore;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Turns an empty place into a volume. */
public final class VolumeCreation {
  private static final String PROBE_PREFIX = "probe-";

  private VolumeCreation() {}

  /** Returns whether the place is empty, and fails if it is but cannot fence writers. */
  public static CompletableFuture<Boolean> prepare(ObjectStore store, VolumeHeader header) {
    return store
        .list("", "", ObjectStore.MAX_KEYS)
        .thenCompose(
            objects ->
                objects.stream().allMatch(object -> isFromAnAttempt(object.key()))
                    ? probe(store, PROBE_PREFIX + header.id()).thenApply(unused -> true)
                    : completedFuture(false));
  }

  /**
   * Stores a header in a place that has been prepared.
   *
   * @return the volume's header: another's, if that one won a race to create it
   */
  public static CompletableFuture<VolumeHeader> publish(ObjectStore store, VolumeHeader header) {
    return store
        .putIfAbsent(Keys.VOLUME, header.toBytes())
        .thenCompose(created -> created ? completedFuture(header) : existing(store));
  }

  /** Reads the header of a place that is not empty, and fails with ENOTEMPTY if it has none. */
  public static CompletableFuture<VolumeHeader> existing(ObjectStore store) {
    return VolumeHeader.read(store)
        .thenApply(
            found ->
                found.orElseThrow(
                    () ->
                        new BerthException(
                            Errno.ENOTEMPTY,
                            store.location()
                                + " is not empty and holds no volume; name an empty place")));
  }

  private static boolean isFromAnAttempt(String key) {
    return key.startsWith(PROBE_PREFIX) || key.matches(Keys.keyLog("\\p{XDigit}{32}") + "f{15}e");
  }

  /** A store that overwrites in spite of the condition would let two leaders both commit. */
  private static CompletableFuture<Void> probe(ObjectStore store, String key) {
    return store
        .putIfAbsent(key, new byte[] {1})
        .thenCompose(first -> store.putIfAbsent(key, new byte[] {2}))
        .thenCompose(
            overwritten ->
                store
                    .delete(List.of(key))
                    .thenRun(
                        () -> {
                          if (overwritten) {
                            throw new BerthException(
                                Errno.ENOTSUP,
                                store.location()
                                    + " ignores If-None-Match, so it cannot keep a volume safe;"
                                    + " use a store with conditional writes");
                          }
                        }));
  }
}
