package dev.berth.client.node;

import dev.berth.BerthException;
import dev.berth.client.protocol.Branch;
import dev.berth.client.protocol.Message;
import dev.berth.client.protocol.Peers;
import dev.berth.client.protocol.Response;
import dev.berth.prt.data.DataStore;
import dev.berth.prt.data.Extent;
import dev.berth.prt.data.Holds;
import dev.berth.prt.format.CutLog;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.runtime.Futures;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;

/** A process's part in the cuts that anyone takes. Thread-safe; no method waits. */
final class Witness {
  /** Something that the process has open, and that the collector must spare until it is closed. */
  final class Anchor implements AutoCloseable {
    private final Optional<Branch> branch;
    private final Optional<Long> cut;
    private final boolean forUser;

    private Anchor(Optional<Branch> branch, Optional<Long> cut, boolean forUser) {
      this.branch = branch;
      this.cut = cut;
      this.forUser = forUser;
    }

    @Override
    public void close() {
      anchors.remove(this);
    }
  }

  private final Incarnation incarnation;
  private final DataStore data;
  private final List<Node> nodes = new CopyOnWriteArrayList<>();
  private final List<Anchor> anchors = new CopyOnWriteArrayList<>();

  Witness(Incarnation incarnation, DataStore data) {
    this.incarnation = incarnation;
    this.data = data;
    incarnation.onRevoked(() -> onAll(node -> node.leader.depose()));
  }

  /** Takes a node on. Whichever is asked answers for the whole process. */
  void enlist(Node node, Peers peers) {
    nodes.add(node);
    peers.on(Message.RollCall.class, it -> commit().thenApply(unused -> present()));
    peers.onCommand(Message.Prepare.class, it -> prepare(it.open()));
    peers.on(Message.Freeze.class, this::freeze);
    peers.onCommand(Message.Thaw.class, it -> thaw(it.closed()));
  }

  void halt(BerthException reason) {
    nodes.forEach(node -> node.leader.halt(reason));
  }

  void dismiss(Node node) {
    nodes.remove(node);
  }

  /** Anchors a branch. A job that is open for a user, and not for upkeep, cannot be discarded. */
  Anchor anchor(Branch branch, boolean forUser) {
    return added(new Anchor(Optional.of(branch), Optional.empty(), forUser));
  }

  Anchor anchorCut(long number) {
    return added(new Anchor(Optional.empty(), Optional.of(number), false));
  }

  private Anchor added(Anchor anchor) {
    anchors.add(anchor);
    return anchor;
  }

  private Response.Present present() {
    return new Response.Present(
        incarnation.candidate(),
        anchors.stream()
            .filter(anchor -> anchor.forUser)
            .flatMap(anchor -> anchor.branch.flatMap(Branch::namespace).stream())
            .toList());
  }

  /** Writes are not buffered while a cut is known to be open, so its end must be watched for. */
  private CompletableFuture<Void> prepare(CutLog.Mark open) {
    incarnation.cuts().saw(open);
    var unused = incarnation.cuts().closed();
    return onAll(node -> node.openFiles.sendAll());
  }

  /** The floor comes first: what leaves a write buffer after that lands above it. */
  private CompletableFuture<Response.Frozen> freeze(Message.Freeze freeze) {
    incarnation.cuts().saw(freeze.open());
    incarnation.reconsider();
    Holds.Report held = data.holds().report();
    List<Extent> extents = new ArrayList<>();
    if (freeze.wantsHolds()) {
      extents.addAll(held.extents());
      nodes.forEach(node -> extents.addAll(node.openFiles.extents()));
    }
    List<Anchor> open = List.copyOf(anchors);
    long writer = incarnation.candidate();
    return commit()
        .thenApply(
            unused ->
                new Response.Frozen(
                    incarnation.candidate() == writer ? writer : 0,
                    new Holds.Report(held.floor(), extents),
                    open.stream().flatMap(anchor -> anchor.branch.stream()).toList(),
                    open.stream().flatMap(anchor -> anchor.cut.stream()).toList()));
  }

  private CompletableFuture<Void> thaw(CutLog.Mark closed) {
    incarnation.cuts().saw(closed);
    return data.packs().flush(data.packs().ticket());
  }

  private CompletableFuture<Void> commit() {
    return onAll(Node::commitForCut);
  }

  private CompletableFuture<Void> onAll(Function<Node, CompletableFuture<Void>> action) {
    return Futures.all(nodes.stream().map(action).toList());
  }
}
