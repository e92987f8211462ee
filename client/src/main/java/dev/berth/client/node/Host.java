package dev.berth.client.node;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.VolumeOptions;
import dev.berth.client.cluster.Solitude;
import dev.berth.client.leader.Books;
import dev.berth.client.leader.PartitionMap;
import dev.berth.client.leader.Realm;
import dev.berth.client.leader.RowUpkeep;
import dev.berth.client.leader.Timing;
import dev.berth.client.protocol.Branch;
import dev.berth.client.protocol.Peers;
import dev.berth.journal.Journals;
import dev.berth.journal.Replays;
import dev.berth.lease.LeaseManager;
import dev.berth.lease.Peer;
import dev.berth.metatable.Ledger;
import dev.berth.metatable.Services;
import dev.berth.metatable.Tables;
import dev.berth.prt.cache.CacheDirectory;
import dev.berth.prt.cache.DiskCache;
import dev.berth.prt.cache.StorePages;
import dev.berth.prt.data.Backlog;
import dev.berth.prt.data.DataStore;
import dev.berth.prt.data.PackWriter;
import dev.berth.prt.data.RangeCache;
import dev.berth.prt.format.CutLog;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.format.VolumeHeader;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.runtime.Strand;
import dev.berth.prt.store.ObjectStore;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;

/** What all the trees that one process has open on a volume share. */
final class Host {
  /** What a host is made of. */
  record Setup(
      VolumeOptions options,
      VolumeHeader header,
      Tuning tuning,
      ObjectStore store,
      Scheduler scheduler) {}

  final VolumeOptions options;
  final VolumeHeader header;
  final Tuning tuning;
  final ObjectStore store;
  final Scheduler scheduler;
  final Timing timing;
  final Incarnation incarnation;
  final Ledger ledger;
  final DataStore data;
  final Tables tables;
  final Witness witness;
  final Optional<DiskCache> disk;

  Host(Setup setup) {
    this.options = setup.options();
    this.header = setup.header();
    this.tuning = setup.tuning();
    this.store = setup.store();
    this.scheduler = setup.scheduler();
    this.timing = Timing.of(options);
    this.incarnation =
        new Incarnation(store, new CutLog(store, scheduler, timing.leasePeriod()), scheduler);
    Tuning.Budget budget = tuning.budget();
    StorePages pages = new StorePages(store, tuning.pageBytes());
    this.disk =
        options
            .cacheDirectory()
            .map(path -> new CacheDirectory(path, options.cacheBytes()))
            .map(
                directory ->
                    new DiskCache(directory, cacheIdentity(), pages, budget.readBytes() / 2));
    Optional<Backlog> backlog =
        disk.map(it -> new Backlog(store, it.spill(), budget.writeBytes(), this::halt));
    PackWriter packs =
        new PackWriter(
            store,
            incarnation,
            scheduler::execute,
            tuning.data().packBytes(),
            budget.writeBytes(),
            backlog);
    RangeCache ranges =
        new RangeCache(
            disk.isPresent() ? disk.get() : pages, store.encryption(), budget.readBytes());
    this.ledger = new Ledger(store, ranges, tuning.tables(), scheduler);
    this.data = new DataStore(packs, ranges, ledger, tuning.data(), scheduler);
    this.tables =
        new Tables(store, ranges, tuning.tables(), budget.tableCacheBytes(), ledger::isCollected);
    this.witness = new Witness(incarnation, data);
  }

  /** Clones of a bucket have one id, and go on to give the same keys to different objects. */
  private String cacheIdentity() {
    String place =
        options.store().contains("://")
            ? store.location()
            : Path.of(options.store()).toAbsolutePath().normalize().toString();
    return header.id() + " " + place;
  }

  Replays replays(Branch branch) {
    ObjectId namespace = branch.namespace().orElse(Keys.LIVE);
    // A job keeps all its journals.
    return new Replays(
        store,
        namespace,
        incarnation.cuts(),
        branch.isJob() ? table -> Futures.done() : tables::revalidate);
  }

  /** Makes a node that takes part in the volume, and changes the live tree or a job. */
  Node newWriter(Branch branch, Peers peers, LeaseManager leases) {
    Replays replays = replays(branch);
    Node node = new Node(this, realm(branch, replays, replays::toLead, peers, leases), false);
    witness.enlist(node, peers);
    peers.serve();
    return node;
  }

  /** Makes a node that needs no other, and reads journals as {@code source} gives them. */
  Node newReader(Branch branch, Services.Source source) {
    Peer self = new Peer(scheduler.random().nextLong(), Solitude.NETWORK.address(), "reader");
    Peers peers = new Peers(self, Solitude.NETWORK, scheduler);
    LeaseManager leases = new Solitude(timing.leasePeriod());
    return new Node(this, realm(branch.base(), replays(branch), source, peers, leases), true);
  }

  /** Returns how a branch's journals are read by one who does not lead them. */
  Services.Source unledSource(Branch branch) {
    Replays replays = replays(branch);
    return (directory, version) ->
        branch.namespace().isPresent()
            ? replays.toRead(directory)
            : completedFuture(replays.blank(directory));
  }

  /** Must be called before any object is written, since objects carry the writer's number. */
  void becomeWriter() {
    if (options.readOnly()) {
      throw readOnly();
    }
    scheduler.await(incarnation.claim());
  }

  static BerthException readOnly() {
    return new BerthException(Errno.EROFS, "this tree can only be read");
  }

  /** Stops as if the process had died, so that other nodes can take its directories over. */
  private void halt(BerthException reason) {
    witness.halt(reason);
  }

  private Realm realm(
      Branch branch, Replays replays, Services.Source source, Peers peers, LeaseManager leases) {
    Services services =
        new Services(
            new Strand(scheduler),
            incarnation,
            source,
            new Journals(store, replays, incarnation, scheduler),
            branch.catalog(),
            tables,
            data,
            new RowUpkeep(data, scheduler));
    return new Realm(
        branch,
        services,
        leases,
        peers,
        timing,
        header.created(),
        tuning.budget().rowBytes(),
        tuning.splitEntries(),
        new PartitionMap(),
        new Books(branch, services, timing),
        new AtomicLong());
  }
}
