package dev.berth.client.node;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.FileSystem;
import dev.berth.client.Volume;
import dev.berth.client.inode.Account;
import dev.berth.client.leader.Token;
import dev.berth.client.protocol.Asker;
import dev.berth.client.protocol.Branch;
import dev.berth.client.protocol.Request;
import dev.berth.journal.Replays;
import dev.berth.metatable.CatalogWriter;
import dev.berth.metatable.Ledger;
import dev.berth.metatable.Tables;
import dev.berth.prt.data.DataStore;
import dev.berth.prt.data.Holds;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.store.ObjectStore;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;

/** What snapshots, jobs and upkeep need of an open volume, and users do not. Its methods wait. */
public final class Backstage {
  final NodeVolume live;
  private final Host host;
  private final Branch branch;

  private Backstage(NodeVolume volume) {
    this.live = volume.live();
    this.host = volume.node.host;
    this.branch = volume.branch;
  }

  public static Backstage of(Volume volume) {
    return new Backstage((NodeVolume) volume);
  }

  /** Returns which tree the volume shows. */
  public Branch branch() {
    return branch;
  }

  public Volume live() {
    return live;
  }

  public Scheduler scheduler() {
    return host.scheduler;
  }

  public ObjectStore store() {
    return host.store;
  }

  public DataStore data() {
    return host.data;
  }

  public Tables tables() {
    return host.tables;
  }

  public Ledger ledger() {
    return host.ledger;
  }

  public Incarnation incarnation() {
    return host.incarnation;
  }

  public Replays replays(Branch of) {
    return host.replays(of);
  }

  public CatalogWriter newCatalog() {
    return new CatalogWriter(host.tables, host.incarnation, host.scheduler);
  }

  /** Makes the process a writer, and keeps all that it writes from now on from the collector. */
  public Holds.Hold hold() {
    host.becomeWriter();
    return host.data.holds().take();
  }

  /** Takes a cut. Only the collector needs to know what the nodes hold. */
  public Cut cut(boolean wantsHolds) {
    host.becomeWriter();
    Cutter.Taken taken = new Cutter(host, live.node).take(wantsHolds);
    Holds.Hold hold = host.data.holds().take();
    Cut cut = new Cut(this, host, hold, taken);
    if (taken.answers().get(0).writer() != hold.writer()) {
      cut.close();
      throw new BerthException(Errno.EIO, "this node was stalled while it took a cut; try again");
    }
    return cut;
  }

  /** Returns the jobs that any node has open. */
  public Set<ObjectId> jobsInUse() {
    return new Cutter(host, live.node)
        .rollCall().stream()
            .flatMap(present -> present.jobs().stream())
            .collect(Collectors.toSet());
  }

  /** Returns the superuser's view of the live tree, whose changes fail once a hold is void. */
  public FileSystem under(Holds.Hold hold) {
    return new NodeFileSystem(live.node, new Session(live.node, Asker.ROOT.heldBy(hold.writer())));
  }

  public StoredTree tree(Branch snapshot) {
    return new StoredTree(host, snapshot, host.unledSource(snapshot));
  }

  /**
   * Opens a snapshot or a job, and keeps the collector from it until it is closed.
   *
   * @param registered looks up whether anything else still does
   */
  public Volume open(Branch other, BooleanSupplier registered) {
    return other.isJob() && !host.options.readOnly()
        ? live.openJob(other, true)
        : openReader(tree(other), registered);
  }

  /** Sends a request to the leader of a directory of a volume's tree, and makes it durable. */
  public static CompletableFuture<Void> send(Volume volume, Request<?> request) {
    return send(volume, request, Asker.ROOT);
  }

  /** The same for a request that must fail once a hold is void. */
  public static CompletableFuture<Void> send(Volume volume, Request<?> request, Holds.Hold hold) {
    return send(volume, request, Asker.ROOT.heldBy(hold.writer()));
  }

  /**
   * Returns the accounts of the buckets that have quotas, with all that this node has done in them.
   */
  public List<Account> accounts() {
    host.scheduler.await(live.node.books.report());
    return host.scheduler
        .await(live.node.requests.send(new Request.GetAccounts(Optional.empty())))
        .accounts();
  }

  private static CompletableFuture<Void> send(Volume volume, Request<?> request, Asker asker) {
    List<Token> tokens = new ArrayList<>();
    return ((NodeVolume) volume)
        .node
        .requests
        .send(asker, request, outcome -> tokens.addAll(outcome.uncommitted()))
        .thenCompose(done -> Futures.all(tokens.stream().map(Token::commit).toList()));
  }

  NodeVolume openForUpkeep(Branch job) {
    return live.openJob(job, false);
  }

  NodeVolume openReader(StoredTree tree, BooleanSupplier kept) {
    return live.openReader(tree, kept);
  }
}
