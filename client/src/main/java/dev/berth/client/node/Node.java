package dev.berth.client.node;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.client.VolumeOptions;
import dev.berth.client.WriteMode;
import dev.berth.client.cluster.Coroner;
import dev.berth.client.cluster.Router;
import dev.berth.client.inode.InodeId;
import dev.berth.client.leader.Books;
import dev.berth.client.leader.Leader;
import dev.berth.client.leader.Realm;
import dev.berth.client.leader.Timing;
import dev.berth.client.protocol.Message;
import dev.berth.client.protocol.Peers;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.client.protocol.Right;
import dev.berth.lease.LeaseManager;
import dev.berth.prt.data.DataStore;
import dev.berth.prt.data.Holds;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Once;
import dev.berth.prt.runtime.Scheduler;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;

/** What the views of one open tree share. */
final class Node {
  final Host host;
  final InodeId root;
  final boolean readOnly;
  final boolean isJob;
  final WriteMode writeMode;
  final Peers peers;
  final LeaseManager manager;
  final Leader leader;
  final Router router;
  final Requests requests;
  final DataStore data;
  final Scheduler scheduler;
  final OpenFiles openFiles;
  final LookupCache lookups;
  final Glances glances;
  final Spills spills;
  final Books books;
  private final Defragmenter defragmenter;
  final Coroner coroner;

  /** For a snapshot: looks up whether anything but its being open keeps its data. */
  volatile BooleanSupplier isKept = () -> false;

  /** For a snapshot: the last epoch in which that was so. */
  volatile long keptInEpoch = Holds.NEVER;

  private final Once<Optional<Throwable>> ending = new Once<>(this::shutDown);
  private volatile boolean ended;

  Node(Host host, Realm realm, boolean readOnly) {
    Timing timing = realm.timing();
    this.host = host;
    this.root = realm.branch().root();
    this.readOnly = readOnly;
    this.isJob = realm.branch().isJob();
    this.writeMode = host.options.writeMode();
    this.peers = realm.peers();
    this.manager = realm.manager();
    this.leader = new Leader(realm);
    this.router = new Router(leader, peers, realm.services(), timing);
    this.requests = new Requests(router, realm, leader::losses, readOnly);
    this.books = realm.books();
    books.connect(requests::send);
    this.data = host.data;
    this.scheduler = host.scheduler;
    this.openFiles = new OpenFiles(scheduler, timing.writeBackDelay());
    this.lookups =
        new LookupCache(
            scheduler,
            Optional.of(timing.leasePeriod()).filter(period -> host.options.relaxedLookups()));
    this.glances = new Glances(scheduler);
    this.spills = new Spills(this);
    this.defragmenter = new Defragmenter(this);
    this.coroner = new Coroner(peers, manager, scheduler, timing.leasePeriod());
    peers.onCommand(Message.Recall.class, this::recall);
    router.onLed(this::led);
  }

  boolean laminatesOn(VolumeOptions.LaminateOn event) {
    return host.options.laminateOn().contains(event);
  }

  boolean hasEnded() {
    return ended;
  }

  /** Must be called before any file data is written. */
  void becomeWriter() {
    if (readOnly) {
      throw Host.readOnly();
    }
    host.becomeWriter();
  }

  long uniqueNumber() {
    return host.incarnation.nextInodeNumber();
  }

  /** A node that is ending commits all anyway. */
  CompletableFuture<Void> commitForCut() {
    return ended
        ? end()
            .thenCompose(
                failure -> failure.isEmpty() ? Futures.done() : failedFuture(failure.get()))
        : leader.commitForCut();
  }

  /** Commits all, hands its directories over, and returns why changes may be lost, if any may. */
  CompletableFuture<Optional<Throwable>> end() {
    return ending.get();
  }

  /** After the commit, a step that fails only makes other nodes wait. */
  private CompletableFuture<Optional<Throwable>> shutDown() {
    CompletableFuture<Void> committed =
        Futures.andFinally(
            openFiles.flushAllReporting(),
            () ->
                openFiles
                    .unlockAll()
                    .thenCompose(
                        unused -> {
                          ended = true;
                          return leader.close();
                        }));
    return Futures.ended(committed)
        .thenCompose(
            unused -> {
              lookups.clear();
              return router.farewell();
            })
        .thenCompose(unused -> committed.handle((done, failure) -> Optional.ofNullable(failure)));
  }

  private CompletableFuture<Void> recall(Message.Recall recall) {
    long number = recall.inodeNumber();
    if (recall.right() == Right.READ) {
      lookups.recall(number);
    }
    if (recall.right() == Right.READ || recall.right() == Right.TALLY) {
      glances.recall(number);
    }
    return openFiles.recall(number, recall.right());
  }

  /** A file's leader keeps its extents in shape, so that its writers need not agree on that. */
  private void led(Request<?> request, Reply reply) {
    if (request instanceof Request.Editing change && reply instanceof Reply.Located file) {
      var unused = spills.shortenSoon(file.inode());
      defragmenter.note(file.inode(), change.edit());
    }
  }
}
