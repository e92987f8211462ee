package dev.berth.client.node;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.client.ClusterStatus;
import dev.berth.client.Credentials;
import dev.berth.client.FileSystem;
import dev.berth.client.Observation;
import dev.berth.client.Volume;
import dev.berth.client.leader.Realm;
import dev.berth.client.protocol.Asker;
import dev.berth.client.protocol.Message;
import dev.berth.lease.LeaseManager;
import dev.berth.lease.LeaseService;
import dev.berth.lease.Peer;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Once;
import dev.berth.prt.store.CountingStore;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** An open volume, and the order in which its parts are shut down. */
final class NodeVolume implements Volume {
  private final String id;
  private final Node node;
  private final Realm realm;
  private final LeaseService leases;
  private final CountingStore store;
  private final Once<Optional<Throwable>> closing = new Once<>(this::shutDown);

  NodeVolume(String id, Node node, Realm realm, LeaseService leases, CountingStore store) {
    this.id = id;
    this.node = node;
    this.realm = realm;
    this.leases = leases;
    this.store = store;
  }

  @Override
  public FileSystem fileSystem(Credentials caller) {
    return new NodeFileSystem(node, new Session(node, Asker.of(caller)));
  }

  @Override
  public Observation observe(Credentials caller) {
    return new NodeObservation(node, new Asker(caller, true, Optional.empty()));
  }

  @Override
  public Observation observe(Credentials caller, long requestId) {
    return new NodeObservation(node, new Asker(caller, true, Optional.of(requestId)));
  }

  @Override
  public long losses() {
    return node.leader.losses();
  }

  @Override
  public Optional<Space> space() {
    return store.disk().map(disk -> new Space(disk.totalBytes(), disk.freeBytes()));
  }

  @Override
  public String id() {
    return id;
  }

  @Override
  public Traffic traffic() {
    return new Traffic(store.requests(), store.bytesWritten(), store.bytesRead());
  }

  @Override
  public ClusterStatus status() {
    List<LeaseManager.Member> members = node.scheduler.await(leases.members());
    return new ClusterStatus(
        leases.describe(),
        node.scheduler.await(Futures.collect(members.stream().map(this::probe).toList())));
  }

  private CompletableFuture<ClusterStatus.Node> probe(LeaseManager.Member member) {
    Peer peer = member.peer();
    return realm
        .peers()
        .ask(peer, new Message.Probe(), realm.timing().leasePeriod().dividedBy(3))
        .thenApply(activity -> Optional.of(activity.counts()))
        .exceptionally(failure -> Optional.empty())
        .thenApply(
            counts ->
                new ClusterStatus.Node(
                    peer.node(),
                    peer.description(),
                    peer.address(),
                    member.leases(),
                    peer.equals(realm.peers().self()),
                    counts));
  }

  @Override
  public void sync() {
    node.scheduler.await(
        Futures.andFinally(node.openFiles.flushAllReporting(), node.leader::commitAll));
  }

  @Override
  public void close() {
    Optional<Throwable> failure = node.scheduler.await(closing.get());
    realm.peers().close();
    store.close();
    if (failure.isPresent()) {
      node.scheduler.await(failedFuture(failure.get()));
    }
  }

  /** After the commit, a step that fails only makes other nodes wait. */
  private CompletableFuture<Optional<Throwable>> shutDown() {
    CompletableFuture<Void> committed =
        Futures.andFinally(
            node.openFiles.flushAllReporting(),
            () -> node.openFiles.unlockAll().thenCompose(unused -> node.leader.close()));
    return Futures.ended(committed)
        .thenCompose(
            unused -> {
              node.lookups.clear();
              return node.router.farewell();
            })
        .thenCompose(unused -> Futures.ended(leases.close()))
        .thenCompose(unused -> committed.handle((done, failure) -> Optional.ofNullable(failure)));
  }
}
