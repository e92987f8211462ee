package dev.berth.client;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.client.cluster.VolumeSecret;
import dev.berth.client.net.Network;
import dev.berth.client.net.TcpNetwork;
import dev.berth.client.protocol.Message;
import dev.berth.client.protocol.Peers;
import dev.berth.client.serving.ClusterStatus;
import dev.berth.client.serving.ServedVolume;
import dev.berth.lease.LeaseManager;
import dev.berth.lease.Peer;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.runtime.SystemScheduler;
import dev.berth.prt.store.ObjectStore;
import dev.berth.prt.store.Stores;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * How many exchanges a second a real lease manager answers over TCP. The askers share its process
 * and its cores. It runs only when named with {@code -Dtest}.
 */
class ManagerBenchmark {
  private static final int NODES = 64;
  private static final Duration ROUND = Duration.ofSeconds(10);

  @Test
  void exchangesPerSecond(@TempDir Path directory) {
    VolumeOptions options =
        VolumeOptions.of(directory.toString()).withCreation(VolumeOptions.Creation.ALWAYS);
    try (ServedVolume volume = ServedVolume.open(options);
        ObjectStore store = Stores.open(directory.toString(), null, null, null)) {
      ClusterStatus.Node self = volume.status().nodes().get(0);
      Peer manager = new Peer(self.id(), self.address(), self.description());
      Scheduler scheduler = new SystemScheduler();
      List<Asker> askers =
          IntStream.rangeClosed(1, NODES)
              .mapToObj(node -> new Asker(node, manager, store, scheduler))
              .toList();
      for (int leases : List.of(0, 0, 1, 100)) {
        long endNanos = System.nanoTime() + ROUND.toNanos();
        long exchanges =
            Futures.collect(askers.stream().map(asker -> asker.run(leases, endNanos)).toList())
                .join()
                .stream()
                .mapToLong(Long::longValue)
                .sum();
        System.out.printf(
            Locale.ROOT,
            "%,d exchanges a second, each taking and freeing %d leases%n",
            exchanges / ROUND.toSeconds(),
            leases);
      }
      askers.forEach(asker -> asker.peers.close());
    }
  }

  /** A node that starts each exchange as the last one ends. */
  private static final class Asker {
    final Peers peers;
    private final Peer manager;
    private long session = LeaseManager.NO_SESSION;
    private long sequence;
    private List<DirectoryId> held = List.of();

    Asker(int node, Peer manager, ObjectStore store, Scheduler scheduler) {
      Network network =
          TcpNetwork.factory("127.0.0.1", Optional.empty())
              .open(node, () -> VolumeSecret.fetch(store, scheduler));
      this.peers = new Peers(new Peer(node, network.address(), "asker"), network, scheduler);
      this.manager = manager;
    }

    CompletableFuture<Long> run(int leases, long endNanos) {
      long first = sequence;
      return Futures.repeat(
              () -> exchange(leases).thenApply(unused -> System.nanoTime() - endNanos < 0))
          .thenApply(unused -> sequence - first);
    }

    private CompletableFuture<Void> exchange(int leases) {
      List<LeaseManager.Release> releases =
          held.stream().map(id -> new LeaseManager.Release(id, true)).toList();
      ObjectId table = new ObjectId(peers.self().node(), ++sequence);
      held = IntStream.range(0, leases).mapToObj(index -> new DirectoryId(table, index)).toList();
      return peers
          .ask(
              manager,
              new Message.Exchange(
                  new LeaseManager.Ask(peers.self(), session, sequence, releases, held)),
              ROUND)
          .thenAccept(
              granted -> {
                session = granted.grant().session();
                assertThat(granted.grant().leases()).hasSize(leases);
              });
    }
  }
}
