package dev.berth.client.node;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Volume;
import dev.berth.client.VolumeOptions;
import dev.berth.client.cluster.BucketLeases;
import dev.berth.client.cluster.Solitude;
import dev.berth.client.cluster.VolumeSecret;
import dev.berth.client.net.Network;
import dev.berth.client.net.TcpNetwork;
import dev.berth.client.protocol.Branch;
import dev.berth.client.protocol.Peers;
import dev.berth.lease.LeaseService;
import dev.berth.lease.Peer;
import dev.berth.lease.zookeeper.ZooKeeperLeases;
import dev.berth.prt.format.VolumeCreation;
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
import java.util.function.Supplier;

/** Opens or creates a volume, and wires a node to it. */
public final class Opener {
  private final VolumeOptions options;
  private final Scheduler scheduler;
  private final CountingStore counted;
  private final ObjectStore store;

  private Opener(VolumeOptions options, Platform platform) {
    this.options = options;
    this.scheduler = platform.scheduler();
    this.counted = new CountingStore(platform.store());
    this.store = new RetryingStore(counted, scheduler, options.storePatience());
  }

  /** Opens a volume with the real clock, threads, network and store. */
  public static Volume open(VolumeOptions options) {
    Optional<VolumeOptions.StoreKeys> keys = options.keys();
    ObjectStore store =
        Stores.open(
            options.store(),
            options.endpoint().orElse(null),
            keys.map(VolumeOptions.StoreKeys::accessKey).orElse(null),
            keys.map(VolumeOptions.StoreKeys::secretKey).orElse(null));
    try {
      Platform platform =
          new Platform(
              store,
              new SystemScheduler(),
              TcpNetwork.factory(options.advertise()),
              describeProcess());
      return open(options, platform, Tuning.standard(options.memoryBytes()));
    } catch (RuntimeException e) {
      store.close();
      throw e;
    }
  }

  public static Volume open(VolumeOptions options, Platform platform, Tuning tuning) {
    Opener opener = new Opener(options, platform);
    if (options.readOnly()) {
      return opener.openAlone(tuning);
    }
    long node = platform.scheduler().random().nextLong();
    Network network =
        platform
            .network()
            .open(node, new Once<>(() -> VolumeSecret.fetch(opener.store, opener.scheduler))::get);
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

  private Volume openAlone(Tuning tuning) {
    Host host = new Host(new Host.Setup(options, header(), tuning, store, scheduler));
    Solitude leases = new Solitude(options.leasePeriod());
    return new NodeVolume(
        host.newReader(Branch.LIVE, host.unledSource(Branch.LIVE)),
        Branch.LIVE,
        new NodeVolume.Outside(counted, leases, () -> leases),
        Optional.empty());
  }

  private Volume join(Peers peers, Tuning tuning) {
    VolumeHeader header = header();
    LeaseService leases = leaseService(header, peers);
    Host host = new Host(new Host.Setup(options, header, tuning, store, scheduler));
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
        () -> leases instanceof BucketLeases ? leases : leaseService(header, peers);
    return new NodeVolume(
        node, Branch.LIVE, new NodeVolume.Outside(counted, leases, more), Optional.empty());
  }

  private VolumeHeader header() {
    String wanted = options.leaseService().orElse(VolumeHeader.BUCKET_LEASES);
    if (!wanted.equals(VolumeHeader.BUCKET_LEASES)) {
      ZooKeeperLeases.checkUrl(wanted);
    }
    VolumeHeader fresh = VolumeHeader.fresh(scheduler, wanted);
    Optional<VolumeHeader> found = scheduler.await(VolumeHeader.read(store));
    if (found.isEmpty()
        && (options.readOnly() || options.creation() == VolumeOptions.Creation.NEVER)) {
      throw new BerthException(
          Errno.ENOENT,
          "there is no volume at " + store.location() + "; name another store, or create one");
    }
    VolumeHeader header =
        found.orElseGet(() -> scheduler.await(VolumeCreation.create(store, fresh)));
    if (options.creation() == VolumeOptions.Creation.ALWAYS && !header.equals(fresh)) {
      throw new BerthException(
          Errno.EEXIST, "there is a volume at " + store.location() + " already");
    }
    if (options.leaseService().isPresent() && !header.leases().equals(wanted)) {
      throw new BerthException(
          Errno.EINVAL,
          "the volume's leases are managed by '"
              + Bytes.utf8(header.leases())
              + "'; leave out --leases, or name that");
    }
    return header;
  }

  private LeaseService leaseService(VolumeHeader header, Peers peers) {
    if (header.leases().equals(VolumeHeader.BUCKET_LEASES)) {
      return new BucketLeases(store, peers, scheduler, options.leasePeriod());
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
