package dev.berth.client.cluster;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.Bytes;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.Kind;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.store.ObjectStore;
import java.util.concurrent.CompletableFuture;

/**
 * What nodes prove their membership to each other with. It has an object of its own, so that a
 * bucket policy can keep it from those who may only read, and is made when two nodes first meet.
 */
public final class VolumeSecret {
  private static final int BYTES = 32;

  private VolumeSecret() {}

  public static CompletableFuture<Bytes> fetch(ObjectStore store, Scheduler scheduler) {
    return store
        .get(Keys.SECRET)
        .thenCompose(
            found -> {
              if (found.isPresent()) {
                return completedFuture(
                    Kind.SECRET.open(store.encryption(), found.get(), Keys.SECRET).bytes());
              }
              byte[] secret = new byte[BYTES];
              scheduler.random().nextBytes(secret);
              byte[] object =
                  Kind.SECRET
                      .encoder()
                      .bytes(Bytes.of(secret))
                      .toBlock(store.encryption())
                      .place(Keys.SECRET, 0);
              return store
                  .putIfAbsent(Keys.SECRET, object)
                  .thenCompose(created -> fetch(store, scheduler));
            });
  }
}
