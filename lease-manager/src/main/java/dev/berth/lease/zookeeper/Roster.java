package dev.berth.lease.zookeeper;

import static dev.berth.lease.zookeeper.Connection.ANY_VERSION;
import static dev.berth.lease.zookeeper.Connection.ephemeral;
import static dev.berth.lease.zookeeper.Connection.persistent;

import dev.berth.lease.LeaseManager.Member;
import dev.berth.lease.Peer;
import dev.berth.lease.zookeeper.Connection.Znode;
import dev.berth.prt.runtime.Futures;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.apache.zookeeper.Op;
import org.apache.zookeeper.data.Stat;

/** Which nodes have a session, and whether one has lately ended without leaving. */
final class Roster {
  /** For how many periods the end of a session counts as recent. */
  private static final int MEMORY_PERIODS = 120;

  private final Connection zk;
  private final Layout layout;
  private final long memoryMillis;

  Roster(Site site, Connection zk) {
    this.zk = zk;
    this.layout = site.layout();
    this.memoryMillis = MEMORY_PERIODS * site.period().toMillis();
  }

  /** Enters a node, once its last session, and with it every lease in its name, is gone. */
  void join(Peer peer) {
    String name = Layout.name(peer);
    Op enter = ephemeral(layout.node(name), Layout.encode(new Member(peer, 0)));
    while (!zk.await(zk.commit(enter, persistent(layout.joined(name))))) {
      Optional<Znode> entry = zk.await(zk.read(layout.node(name)));
      if (entry.isEmpty()) {
        makeParents();
        zk.await(bury(name));
      } else if (entry.get().stat().getEphemeralOwner() == zk.id()) {
        return;
      } else {
        zk.pause();
      }
    }
  }

  /** Writes through the quorum. It answers false if somebody has removed the node's entry. */
  CompletableFuture<Boolean> renew(Member member) {
    String path = layout.node(Layout.name(member.peer()));
    return zk.commit(Op.setData(path, Layout.encode(member), ANY_VERSION));
  }

  /** Answers false if the node had no entry. */
  boolean leave(Peer peer) {
    String name = Layout.name(peer);
    return zk.await(
        zk.commit(
            Op.delete(layout.node(name), ANY_VERSION),
            Op.delete(layout.joined(name), ANY_VERSION)));
  }

  List<Member> members() {
    var entries =
        zk.await(zk.children(layout.nodes())).stream().map(layout::node).map(zk::read).toList();
    return zk.await(Futures.collect(entries)).stream()
        .flatMap(Optional::stream)
        .map(entry -> layout.member(entry.data()))
        .toList();
  }

  /**
   * Tells whether a session has lately ended without leaving. If none has, this costs one round
   * trip, however many nodes there are. The time is ZooKeeper's, from the asker's last renewal.
   */
  boolean isUnsettled(Peer asker) {
    // Joining, leaving and burying all change the second list, so it is read on both sides.
    List<String> paths =
        List.of(
            layout.joined(),
            layout.nodes(),
            layout.joined(),
            layout.root(),
            layout.node(Layout.name(asker)));
    List<Stat> stats =
        zk.await(Futures.collect(paths.stream().map(zk::read).toList())).stream()
            .map(found -> found.map(Znode::stat).orElseGet(Stat::new))
            .toList();
    Stat joined = stats.get(0);
    if (joined.getCversion() != stats.get(2).getCversion()) {
      return true;
    }
    if (joined.getNumChildren() != stats.get(1).getNumChildren()) {
      buryTheDead();
      return true;
    }
    Stat root = stats.get(3);
    return root.getVersion() > 0 && stats.get(4).getMtime() - root.getMtime() < memoryMillis;
  }

  private void buryTheDead() {
    Set<String> dead = new HashSet<>(zk.await(zk.children(layout.joined())));
    zk.await(zk.children(layout.nodes())).forEach(dead::remove);
    zk.await(Futures.all(dead.stream().map(this::bury).toList()));
  }

  /** Making and removing the node's entry proves, in the same transaction, that it has none. */
  private CompletableFuture<Boolean> bury(String name) {
    return zk.commit(
        persistent(layout.node(name)),
        Op.delete(layout.node(name), ANY_VERSION),
        Op.delete(layout.joined(name), ANY_VERSION),
        Op.setData(layout.root(), new byte[0], ANY_VERSION));
  }

  private void makeParents() {
    List<String> paths = new ArrayList<>(List.of(layout.leases(), layout.nodes(), layout.joined()));
    // Ancestors that exist are left alone: this node may have no right to make them.
    for (String path = layout.root();
        !path.isEmpty() && zk.await(zk.read(path)).isEmpty();
        path = path.substring(0, path.lastIndexOf('/'))) {
      paths.add(0, path);
    }
    zk.await(Futures.all(paths.stream().map(path -> zk.commit(persistent(path))).toList()));
  }
}
