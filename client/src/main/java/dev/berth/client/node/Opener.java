package dev.berth.client.node;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.VolumeOptions;
import dev.berth.client.cluster.BucketLeases;
import dev.berth.client.cluster.Solitude;
import dev.berth.client.cluster.VolumeSecret;
import dev.berth.client.net.Network;
import dev.berth.client.net.TcpNetwork;
import dev.berth.client.protocol.Branch;
import dev.berth.client.protocol.Peers;
import dev.berth.client.serving.ServedVolume;
import dev.berth.lease.LeaseService;
import dev.berth.lease.Peer;
import dev.berth.lease.zookeeper.ZooKeeperLeases;
import dev.berth.prt.cache.CacheDirectory;
import dev.berth.prt.format.VolumeHeader;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Once;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.runtime.SystemScheduler;
import dev.berth.prt.store.CountingStore;
import dev.berth.prt.store.ObjectStore;
import dev.berth.prt.store.RetryingStore;
import dev.berth.prt.store.Stores;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Opens or creates a volume, and wires a node to it. */
public final class Opener {
  private final VolumeOptions options;
  private final Scheduler scheduler;
  private final CountingStore counted;
  private final Entrance entrance;

  /** Completes when the volume is unlocked. Nothing may be stored before. */
  private final CompletableFuture<ObjectStore> store = new CompletableFuture<>();

  private Opener(VolumeOptions options, Platform platform) {
    this.options = options;
    this.scheduler = platform.scheduler();
    this.counted = new CountingStore(platform.store());
    this.entrance =
        new Entrance(
            options, new RetryingStore(counted, scheduler, options.storePatience()), scheduler);
  }

  /** Opens a volume with the real clock, threads, network and store. */
  public static ServedVolume open(VolumeOptions options) {
    ObjectStore store = openStore(options);
    try {
      options.cacheDirectory().ifPresent(it -> CacheDirectory.check(it, options.store()));
      Platform platform =
          new Platform(
              store,
              new SystemScheduler(),
              TcpNetwork.factory(options.advertise(), options.tls()),
              describeProcess());
      return open(options, platform, Tuning.standard(options.memoryBytes()));
    } catch (RuntimeException e) {
      store.close();
      throw e;
    }
  }

  public static ServedVolume open(VolumeOptions options, Platform platform, Tuning tuning) {
    Opener opener = new Opener(options, platform);
    if (options.readOnly()) {
      return opener.openAlone(tuning);
    }
    long node = platform.scheduler().random().nextLong();
    Network network = platform.network().open(node, new Once<>(opener::fetchSecret)::get);
    try {
      return opener.join(
          new Peers(
              new Peer(node, network.address(), platform.description()),
              network,
              platform.scheduler()),
          tuning);
    } catch (RuntimeException e) {
      network.close();
      throw e;
    }
  }

  public static void changePassphrase(VolumeOptions options, Supplier<String> next) {
    Scheduler scheduler = new SystemScheduler();
    try (ObjectStore store =
        new RetryingStore(openStore(options), scheduler, options.storePatience())) {
      new Entrance(options, store, scheduler).changePassphrase(next);
    }
  }

  private ServedVolume openAlone(Tuning tuning) {
    Host host = newHost(tuning);
    Solitude leases = new Solitude(options.leasePeriod());
    return new NodeVolume(
        host.newReader(Branch.LIVE, host.unledSource(Branch.LIVE)),
        Branch.LIVE,
        new NodeVolume.Outside(counted, leases, () -> leases),
        Optional.empty());
  }

  private ServedVolume join(Peers peers, Tuning tuning) {
    Host host = newHost(tuning);
    LeaseService leases = leaseService(host, peers);
    Node node = host.newWriter(Branch.LIVE, peers, leases);
    try {
      scheduler.await(node.leader.start());
    } catch (RuntimeException e) {
      scheduler.await(Futures.ended(Futures.andFinally(node.leader.abandon(), leases::close)));
      throw e;
    }
    if (options.dedicatedManager() && leases instanceof BucketLeases own) {
      scheduler.await(own.dedicate());
    }
    // A connection to ZooKeeper is one node's session.
    Supplier<LeaseService> more =
        () -> leases instanceof BucketLeases ? leases : leaseService(host, peers);
    return new NodeVolume(
        node, Branch.LIVE, new NodeVolume.Outside(counted, leases, more), Optional.empty());
  }

  private Host newHost(Tuning tuning) {
    Entrance.Entered entered = entrance.enter();
    store.complete(entered.store());
    return new Host(new Host.Setup(options, entered.header(), tuning, entered.store(), scheduler));
  }

  private CompletableFuture<Bytes> fetchSecret() {
    return store.thenCompose(unlocked -> VolumeSecret.fetch(unlocked, scheduler));
  }

  private static ObjectStore openStore(VolumeOptions options) {
    Optional<VolumeOptions.StoreKeys> keys = options.keys();
    return Stores.open(
        options.store(),
        options.endpoint().orElse(null),
        keys.map(VolumeOptions.StoreKeys::accessKey).orElse(null),
        keys.map(VolumeOptions.StoreKeys::secretKey).orElse(null));
  }

  private LeaseService leaseService(Host host, Peers peers) {
    VolumeHeader header = host.header;
    if (header.leases().equals(VolumeHeader.BUCKET_LEASES)) {
      return new BucketLeases(host.store, peers, scheduler, options.leasePeriod());
    }
    if (options.dedicatedManager()) {
      throw new BerthException(
          Errno.EINVAL, "ZooKeeper manages this volume's leases, so it needs no other manager");
    }
    return ZooKeeperLeases.connect(header.leases(), header.id(), options.leasePeriod(), scheduler);
  }

  private static String describeProcess() {
    String process = "process " + ProcessHandle.current().pid();
    try {
      // InetAddress would wait for a name server.
      return process + " on " + Files.readAllLines(Path.of("/proc/sys/kernel/hostname")).get(0);
    } catch (IOException e) {
      return process;
    }
  }
}
