package dev.berth.client.node;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Credentials;
import dev.berth.client.Stat;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.Permissions;
import dev.berth.client.leader.Outcome;
import dev.berth.client.leader.Token;
import dev.berth.client.protocol.Asker;
import dev.berth.client.protocol.Order;
import dev.berth.client.protocol.Place;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.client.protocol.Spot;
import dev.berth.prt.data.Holds;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Futures;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * One caller's requests, and what they have changed or seen that is not yet durable. Thread-safe.
 */
final class Session {
  /** A session that has not synced for this many directories does so, to forget them. */
  private static final int MAX_TRACKED = 1 << 16;

  private final Node node;
  private final Asker asker;
  private final Sightings sightings = new Sightings();

  /** No collector's cut up to this one can have taken what it sees. */
  private final long epoch;

  // Guarded by this.
  private final Map<Object, Token> uncommitted = new LinkedHashMap<>();

  Session(Node node, Asker asker) {
    this.node = node;
    this.asker = asker;
    this.epoch = node.host.incarnation.epoch();
  }

  Credentials caller() {
    return asker.credentials();
  }

  Stat stat(Inode inode) {
    return new NodeStat(inode, caller(), node, epoch);
  }

  /** Returns what it has seen, which is nothing unless it is observing. */
  Sightings sightings() {
    return sightings;
  }

  /** Reads an inode. An observer may get one that seldom changes from the node's cache. */
  CompletableFuture<Inode> inode(Place place) {
    return share(place)
        .thenCompose(
            inode -> inode.depth() == 0 ? completedFuture(inode) : scatter(inode.id()).inode());
  }

  /** Lists some of a directory's entries, perhaps fewer than there are. */
  Reply.Listing list(InodeId directory, Order order, Bytes from, int limit) {
    return await(() -> scatter(directory).list(order, from, limit));
  }

  private Scatter scatter(InodeId directory) {
    return new Scatter(node.requests, this, directory);
  }

  private CompletableFuture<Inode> share(Place place) {
    if (!asker.observing()) {
      return send(new Request.GetInode(place)).thenApply(Reply.Located::inode);
    }
    Optional<Inode> cached = node.glances.cached(place.id());
    if (cached.isPresent()) {
      sightings.noteHearsay();
      return completedFuture(cached.get());
    }
    Function<Reply.Lent, Inode> keep = node.glances.expect();
    return send(new Request.Glance(place)).thenApply(keep);
  }

  Optional<Entry> lookup(Spot spot) {
    return lookup(spot.directory(), new Request.Lookup(spot, node.lookups.isConsistent()));
  }

  Optional<Entry> lookupKey(InodeId directory, Bytes sortKey) {
    return lookup(
        directory,
        new Request.LookupKey(Place.home(directory), sortKey, node.lookups.isConsistent()));
  }

  Inode settings(InodeId directory) {
    return ask(directory, new Request.GetSettings(Place.home(directory))).guard().orElseThrow();
  }

  private Reply.Found ask(InodeId directory, Request<Reply.Found> request) {
    Optional<Reply.Found> cached = node.lookups.cached(directory, request);
    cached.ifPresent(found -> sightings.noteHearsay());
    return cached.orElseGet(() -> node.lookups.ask(directory, request, this::call));
  }

  /** The answer may have been cached for another caller. */
  private Optional<Entry> lookup(InodeId directory, Request<Reply.Found> request) {
    Reply.Found found = ask(directory, request);
    found.guard().ifPresent(guard -> Permissions.require(caller(), guard, Permissions.SEARCH));
    return found.entry();
  }

  /**
   * Is called before walking again when a lookup has led to a removed directory, as a relaxed one
   * may. The pause keeps a caller from spinning for as long as a leader's copy is stale.
   */
  void forgetLookups() {
    requireChangeable();
    node.lookups.clear();
    node.scheduler.await(node.scheduler.sleep(Duration.ofMillis(1)));
  }

  /** Is called when an entry has led nowhere, which it cannot in a tree that stands still. */
  void requireChangeable() {
    if (node.readOnly) {
      throw new BerthException(
          Errno.EIO, "the tree has been changed or collected since it was opened to be read");
    }
  }

  <R extends Reply> R call(Request<R> request) {
    return call(asker, request);
  }

  /** Makes a request that names data under a hold. */
  <R extends Reply> R call(Holds.Hold hold, Request<R> request) {
    return call(asker.heldBy(hold.writer()), request);
  }

  private <R extends Reply> R call(Asker who, Request<R> request) {
    R reply = await(() -> node.requests.send(who, request, this::note));
    node.lookups.afterOwn(request);
    return reply;
  }

  private <R> R await(Supplier<CompletableFuture<R>> start) {
    R reply = node.requests.await(start);
    if (tracked() > MAX_TRACKED) {
      sync();
    }
    return reply;
  }

  <R extends Reply> CompletableFuture<R> send(Request<R> request) {
    return node.requests.send(asker, request, this::note);
  }

  <R extends Reply> CompletableFuture<R> send(DirectoryId partition, Request<R> request) {
    return node.requests.send(asker, partition, request, this::note);
  }

  private void note(Outcome outcome) {
    track(outcome.uncommitted());
    if (asker.observing()) {
      sightings.note(outcome);
    }
  }

  /** A loss is reported once. What failed for another reason is tried again next time. */
  void sync() {
    List<Token> due = uncommitted();
    List<CompletableFuture<Void>> commits = due.stream().map(Token::commit).toList();
    try {
      node.scheduler.await(Futures.all(commits));
    } finally {
      synchronized (this) {
        for (int i = 0; i < due.size(); i++) {
          if (Futures.succeeded(commits.get(i)) || due.get(i).isFinal()) {
            uncommitted.remove(due.get(i).scope(), due.get(i));
          }
        }
      }
    }
  }

  synchronized List<Token> uncommitted() {
    return List.copyOf(uncommitted.values());
  }

  private synchronized int tracked() {
    return uncommitted.size();
  }

  synchronized void track(List<Token> tokens) {
    tokens.forEach(token -> uncommitted.merge(token.scope(), token, Token::later));
  }
}
