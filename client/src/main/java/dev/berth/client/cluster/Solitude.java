package dev.berth.client.cluster;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.Bytes;
import dev.berth.client.net.Network;
import dev.berth.client.net.UnreachableException;
import dev.berth.journal.Member;
import dev.berth.lease.LeaseService;
import dev.berth.prt.runtime.Futures;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** The lease service of a node that only reads, and so may lead everything without asking. */
public record Solitude(Duration period) implements LeaseService {
  /** Reaches nobody, and cannot be reached. */
  public static final Network NETWORK =
      new Network() {
        @Override
        public String address() {
          return "none";
        }

        @Override
        public void serve(Function<Bytes, CompletableFuture<Bytes>> handler) {}

        @Override
        public CompletableFuture<Bytes> send(long node, String address, Bytes request) {
          return failedFuture(new UnreachableException("this node only reads", null));
        }

        @Override
        public void close() {}
      };

  @Override
  public CompletableFuture<Grant> exchange(Ask ask) {
    List<Lease> leases = Collections.nCopies(ask.wanted().size(), new Lease(ask.node(), 1));
    return completedFuture(new Grant(1, period, false, leases));
  }

  @Override
  public CompletableFuture<Void> leave(long node, long session) {
    return Futures.done();
  }

  @Override
  public CompletableFuture<List<Member>> members() {
    return completedFuture(List.of());
  }

  @Override
  public String describe() {
    return "none, since the volume is open only to be read";
  }

  @Override
  public CompletableFuture<Void> close() {
    return Futures.done();
  }
}
