package dev.berth.client.node;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Credentials;
import dev.berth.client.cluster.JobLeases;
import dev.berth.client.protocol.Asker;
import dev.berth.client.protocol.Branch;
import dev.berth.client.protocol.Message;
import dev.berth.client.serving.ClusterStatus;
import dev.berth.client.serving.Counter;
import dev.berth.client.serving.Observation;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.client.serving.ServedVolume;
import dev.berth.client.serving.Warming;
import dev.berth.lease.LeaseManager;
import dev.berth.lease.LeaseService;
import dev.berth.lease.Peer;
import dev.berth.prt.cache.DiskCache;
import dev.berth.prt.cache.WarmPlan;
import dev.berth.prt.data.Warmer;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Once;
import dev.berth.prt.store.CountingStore;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** An open tree, and the order in which its parts are shut down. */
final class NodeVolume implements ServedVolume {
  /**
   * What the live tree has of the world, for itself and the trees that are opened through it.
   *
   * @param moreLeases returns a lease service for another node, which may be the same one
   */
  record Outside(CountingStore store, LeaseService leases, Supplier<LeaseService> moreLeases) {}

  final Node node;
  final Branch branch;
  private final Outside outside;
  private final Optional<NodeVolume> parent;
  private final List<NodeVolume> children = new CopyOnWriteArrayList<>();
  private final Once<Optional<Throwable>> closing = new Once<>(this::shutDown);
  private Supplier<CompletableFuture<Void>> release = Futures::done;

  NodeVolume(Node node, Branch branch, Outside outside, Optional<NodeVolume> parent) {
    this.node = node;
    this.branch = branch;
    this.outside = outside;
    this.parent = parent;
  }

  NodeVolume openJob(Branch job, boolean forUser) {
    ObjectId id = job.namespace().orElseThrow();
    LeaseService leases = outside.moreLeases().get();
    Node child = node.host.newWriter(job, node.peers.branch("in a job"), new JobLeases(leases, id));
    return adopt(
        child, job, forUser, () -> leases == outside.leases() ? Futures.done() : leases.close());
  }

  NodeVolume openReader(StoredTree tree, BooleanSupplier kept) {
    Node child = node.host.newReader(tree.branch(), tree.source);
    child.isKept = kept;
    return adopt(child, tree.branch(), false, Futures::done);
  }

  private NodeVolume adopt(
      Node child, Branch its, boolean forUser, Supplier<CompletableFuture<Void>> atEnd) {
    Witness.Anchor anchor = node.host.witness.anchor(its, forUser);
    NodeVolume volume = new NodeVolume(child, its, outside, Optional.of(this));
    volume.release =
        () -> {
          anchor.close();
          children.remove(volume);
          return atEnd.get();
        };
    children.add(volume);
    return volume;
  }

  @Override
  public ServedFileSystem fileSystem(Credentials caller) {
    return new NodeFileSystem(node, new Session(node, Asker.of(caller)));
  }

  @Override
  public Observation observe(Credentials caller) {
    return new NodeObservation(node, Asker.observer(caller, Optional.empty()));
  }

  @Override
  public Observation observe(Credentials caller, long requestId) {
    return new NodeObservation(node, Asker.observer(caller, Optional.of(requestId)));
  }

  @Override
  public NodeVolume live() {
    return parent.orElse(this);
  }

  @Override
  public boolean isReadOnly() {
    return node.readOnly;
  }

  @Override
  public long losses() {
    return node.leader.losses();
  }

  @Override
  public Optional<Space> space() {
    return outside.store().disk().map(disk -> new Space(disk.totalBytes(), disk.freeBytes()));
  }

  @Override
  public Warming newWarming() {
    DiskCache disk =
        node.host.disk.orElseThrow(
            () -> new BerthException(Errno.EINVAL, "the volume was opened without a cache"));
    return new NodeWarming(new Warmer(node.data, new WarmPlan(disk)));
  }

  @Override
  public String id() {
    return node.host.header.id();
  }

  @Override
  public Traffic traffic() {
    CountingStore store = outside.store();
    return new Traffic(store.requests(), store.bytesWritten(), store.bytesRead());
  }

  @Override
  public Map<Counter, Long> counters() {
    return new Vitals(node, outside.store()).counters();
  }

  @Override
  public void checkReady(Duration patience) {
    new Vitals(node, outside.store()).checkReady(patience);
  }

  @Override
  public ClusterStatus status() {
    List<LeaseManager.Member> members = node.scheduler.await(outside.leases().members());
    return new ClusterStatus(
        outside.leases().describe(),
        node.scheduler.await(Futures.collect(members.stream().map(this::probe).toList())));
  }

  private CompletableFuture<ClusterStatus.Node> probe(LeaseManager.Member member) {
    Peer peer = member.peer();
    return live()
        .node
        .peers
        .ask(peer, new Message.Probe(), node.host.timing.leasePeriod().dividedBy(3))
        .thenApply(activity -> Optional.of(activity.counts()))
        .exceptionally(failure -> Optional.empty())
        .thenApply(
            counts ->
                new ClusterStatus.Node(
                    peer.node(),
                    peer.description(),
                    peer.address(),
                    member.leases(),
                    peer.equals(node.peers.self()),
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
    node.peers.close();
    if (parent.isEmpty()) {
      node.host.disk.ifPresent(DiskCache::close);
      outside.store().close();
    }
    if (failure.isPresent()) {
      node.scheduler.await(failedFuture(failure.get()));
    }
  }

  private CompletableFuture<Optional<Throwable>> shutDown() {
    return Futures.collect(children.stream().map(child -> child.closing.get()).toList())
        .thenCompose(
            theirs ->
                node.end()
                    .thenApply(
                        own -> own.or(() -> theirs.stream().flatMap(Optional::stream).findFirst())))
        .thenCompose(
            failure -> Futures.ended(leave(failure.isEmpty())).thenApply(unused -> failure));
  }

  /** After a failure a commit may still be on its way, so the next cut must revoke the writer. */
  private CompletableFuture<Void> leave(boolean cleanly) {
    Incarnation incarnation = node.host.incarnation;
    if (parent.isEmpty()) {
      return Futures.andFinally(
          cleanly ? incarnation.end() : Futures.done(), outside.leases()::close);
    }
    if (!cleanly && !node.readOnly) {
      incarnation.forfeit(incarnation.candidate());
    }
    node.host.witness.dismiss(node);
    return release.get();
  }
}
