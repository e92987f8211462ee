package dev.berth.client.node;

import dev.berth.client.cluster.Coroner;
import dev.berth.client.cluster.Router;
import dev.berth.client.leader.Leader;
import dev.berth.client.leader.Realm;
import dev.berth.client.leader.Timing;
import dev.berth.client.protocol.Message;
import dev.berth.lease.Peer;
import dev.berth.prt.data.DataStore;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Scheduler;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** What the views of one open volume share. */
final class Node {
  final Leader leader;
  final Router router;
  final Requests requests;
  final DataStore data;
  final Scheduler scheduler;
  final OpenFiles openFiles;
  final LookupCache lookups;
  final Glances glances;
  final Spills spills;
  final Coroner coroner;
  final Peer self;
  private final Incarnation incarnation;

  Node(Realm realm, DataStore data, boolean relaxedLookups) {
    Timing timing = realm.timing();
    this.leader = new Leader(realm);
    this.router = new Router(leader, realm.peers(), realm.services(), timing);
    this.requests = new Requests(router, leader::losses);
    this.data = data;
    this.scheduler = realm.services().strand().scheduler();
    this.incarnation = realm.services().incarnation();
    this.openFiles = new OpenFiles(scheduler, timing.writeBackDelay());
    this.lookups =
        new LookupCache(
            scheduler, Optional.of(timing.leasePeriod()).filter(period -> relaxedLookups));
    this.glances = new Glances(scheduler);
    this.spills = new Spills(data, requests);
    this.coroner = new Coroner(realm.peers(), realm.manager(), scheduler, timing.leasePeriod());
    this.self = realm.peers().self();
    realm.peers().onCommand(Message.Recall.class, it -> recall(it.inodeNumber()));
  }

  /**
   * Must be called before any file data is written, since data objects carry the writer's number.
   */
  void becomeWriter() {
    scheduler.await(incarnation.claim());
  }

  long uniqueNumber() {
    return incarnation.nextInodeNumber();
  }

  private CompletableFuture<Void> recall(long inodeNumber) {
    if (inodeNumber < 0) {
      glances.recall(-inodeNumber);
      return Futures.done();
    }
    lookups.recall(inodeNumber);
    return openFiles.recall(inodeNumber);
  }
}
