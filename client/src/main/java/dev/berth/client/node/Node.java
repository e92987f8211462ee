package dev.berth.client.node;

import dev.berth.metatable.Services;
import dev.berth.prt.data.DataStore;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.runtime.Scheduler;
import java.time.Duration;

/** What the views of one open volume share. */
final class Node {
  final Requests requests;
  final DataStore data;
  final Scheduler scheduler;
  final OpenFiles openFiles;
  private final Incarnation incarnation;

  /** Makes a node whose open files keep a write for at most {@code writeBackDelay}. */
  Node(Requests requests, DataStore data, Services services, Duration writeBackDelay) {
    this.requests = requests;
    this.data = data;
    this.scheduler = services.strand().scheduler();
    this.incarnation = services.incarnation();
    this.openFiles = new OpenFiles(scheduler, writeBackDelay);
  }

  /**
   * Must be called before any file data is written, since data objects carry the writer's number.
   */
  void becomeWriter() {
    scheduler.await(incarnation.claim());
  }
}
