package dev.berth.client.leader;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.lease.LeaseManager;
import dev.berth.metatable.Leadership;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Strand;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** The leases that this node holds. Confined to the strand. */
final class Leases implements Leadership {
  private final LeaseManager manager;
  private final long node;
  private final Strand strand;
  private final Consumer<BerthException> onLost;
  private CompletableFuture<Void> renewal = Futures.done();
  private long session;
  private long validUntilNanos;

  Leases(LeaseManager manager, long node, Strand strand, Consumer<BerthException> onLost) {
    this.manager = manager;
    this.node = node;
    this.strand = strand;
    this.onLost = onLost;
  }

  /** Completes when the leases are in force, renewing them if they are not. */
  CompletableFuture<Void> valid() {
    long nowNanos = strand.scheduler().nanoTime();
    if (session != 0 && validUntilNanos - nowNanos > 0) {
      return Futures.done();
    }
    if (renewal.isDone()) {
      renewal =
          strand
              .resume(manager.renew(node))
              .whenComplete(
                  (renewed, failure) -> {
                    if (failure != null
                        && Futures.cause(failure) instanceof BerthException e
                        && e.errno() == Errno.EBUSY) {
                      onLost.accept(e);
                    }
                  })
              .thenAccept(renewed -> extend(renewed, nowNanos));
    }
    return renewal.thenCompose(unused -> valid());
  }

  private void extend(LeaseManager.Session renewed, long askedAtNanos) {
    if (session != 0 && renewed.id() != session) {
      BerthException lost =
          new BerthException(Errno.EBUSY, "this process stalled and lost its leases");
      onLost.accept(lost);
      throw lost;
    }
    session = renewed.id();
    validUntilNanos = askedAtNanos + renewed.validFor().toNanos();
  }

  @Override
  public CompletableFuture<Void> acquire(DirectoryId directory) {
    return manager
        .acquire(node, List.of(directory))
        .thenAccept(
            leaders -> {
              if (leaders.get(0) != node) {
                throw new BerthException(
                    Errno.EBUSY, "another process leads directory " + directory);
              }
            });
  }

  @Override
  public void born(DirectoryId directory) {
    var unused = manager.acquire(node, List.of(directory));
  }

  @Override
  public void release(DirectoryId directory) {
    var unused = manager.release(node, List.of(directory));
  }

  @Override
  public void fenced(BerthException cause) {
    onLost.accept(cause);
  }
}
