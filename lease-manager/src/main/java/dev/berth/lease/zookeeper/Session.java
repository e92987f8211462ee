package dev.berth.lease.zookeeper;

import static dev.berth.lease.zookeeper.Connection.ANY_VERSION;
import static dev.berth.lease.zookeeper.Connection.ephemeral;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.lease.LeaseManager.Ask;
import dev.berth.lease.LeaseManager.Grant;
import dev.berth.lease.LeaseManager.Lease;
import dev.berth.lease.LeaseManager.Member;
import dev.berth.lease.LeaseManager.Release;
import dev.berth.lease.Peer;
import dev.berth.lease.zookeeper.Connection.Znode;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Futures;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.apache.zookeeper.Op;

/**
 * One node's leases, for one thread. An exchange takes the same few round trips whatever its size,
 * and can be repeated from any point: who owns a znode says what an unanswered request did.
 */
final class Session {
  private final Site site;
  private final Layout layout;
  private final Connection zk;
  private final Roster roster;
  private final Peer self;

  /** The leases that it holds, or may hold because an answer was lost. */
  private final Set<DirectoryId> held = new HashSet<>();

  private boolean joined;

  Session(Site site, Connection zk, Peer self) {
    this.site = site;
    this.layout = site.layout();
    this.zk = zk;
    this.roster = new Roster(site, zk);
    this.self = self;
  }

  boolean is(long node, long session) {
    return self.node() == node && zk.id() == session;
  }

  Grant exchange(Ask ask, long askedNanos) {
    if (!joined) {
      roster.join(self);
      joined = true;
    }
    release(
        ask.releases().stream().map(Release::directory).filter(held::contains).distinct().toList());
    Map<DirectoryId, Lease> leases = take(ask.wanted());
    long sentNanos = site.scheduler().nanoTime();
    CompletableFuture<Boolean> renewed = roster.renew(new Member(self, held.size()));
    boolean unsettled = roster.isUnsettled(self);
    requireRenewed(renewed);
    long sureNanos = zk.validity().prove(sentNanos, site.scheduler().nanoTime()) - sentNanos;
    long validNanos = sentNanos - askedNanos + Math.min(sureNanos, site.period().toNanos());
    return new Grant(
        zk.id(),
        Duration.ofNanos(Math.max(0, validNanos)),
        unsettled,
        ask.wanted().stream().map(leases::get).toList());
  }

  boolean leave() {
    return roster.leave(self);
  }

  private void release(List<DirectoryId> directories) {
    if (directories.isEmpty()) {
      return;
    }
    // An earlier try may have freed a lease that another node has now. Reading after a write shows
    // it.
    CompletableFuture<Boolean> renewed = roster.renew(new Member(self, held.size()));
    List<String> paths = directories.stream().map(layout::lease).toList();
    List<Optional<Znode>> found = zk.await(Futures.collect(paths.stream().map(zk::read).toList()));
    requireRenewed(renewed);
    List<CompletableFuture<Boolean>> deletes = new ArrayList<>();
    for (int i = 0; i < paths.size(); i++) {
      if (found.get(i).filter(this::isOwn).isPresent()) {
        deletes.add(zk.commit(Op.delete(paths.get(i), ANY_VERSION)));
      }
    }
    zk.await(Futures.all(deletes));
    directories.forEach(held::remove);
  }

  private Map<DirectoryId, Lease> take(List<DirectoryId> wanted) {
    List<DirectoryId> open = wanted.stream().distinct().toList();
    if (held.size() + open.stream().filter(id -> !held.contains(id)).count() > layout.maxLeases()) {
      throw new BerthException(
          Errno.ENOSPC,
          "a node can lead at most %d directories through %s"
              .formatted(layout.maxLeases(), site.ensemble()));
    }
    byte[] name = Layout.encode(self);
    Map<DirectoryId, Lease> leases = new HashMap<>();
    // A lease is asked for again if its holder gave it up between the write and the read.
    while (!open.isEmpty()) {
      held.addAll(open);
      List<String> paths = open.stream().map(layout::lease).toList();
      var creates =
          Futures.all(paths.stream().map(path -> zk.commit(ephemeral(path, name))).toList());
      List<Optional<Znode>> found =
          zk.await(Futures.collect(paths.stream().map(zk::read).toList()));
      zk.await(creates);
      for (int i = 0; i < open.size(); i++) {
        if (found.get(i).isPresent()) {
          leases.put(open.get(i), new Lease(leader(open.get(i), found.get(i).get()), 0));
        }
      }
      open = open.stream().filter(directory -> !leases.containsKey(directory)).toList();
    }
    return leases;
  }

  private Peer leader(DirectoryId directory, Znode lease) {
    if (isOwn(lease)) {
      return self;
    }
    held.remove(directory);
    Peer leader = layout.peer(lease.data());
    if (leader.node() == self.node()) {
      // The asker would take this for its own, and it may vanish at any moment.
      throw new BerthException(Errno.EBUSY, "this node's last session has yet to run out");
    }
    return leader;
  }

  private boolean isOwn(Znode znode) {
    return znode.stat().getEphemeralOwner() == zk.id();
  }

  private void requireRenewed(CompletableFuture<Boolean> renewed) {
    if (!zk.await(renewed)) {
      throw new Connection.Expired(site);
    }
  }
}
