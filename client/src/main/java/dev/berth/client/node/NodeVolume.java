package dev.berth.client.node;

import static java.util.Objects.requireNonNull;

import dev.berth.client.Credentials;
import dev.berth.client.FileSystem;
import dev.berth.client.Volume;
import dev.berth.client.leader.Leader;
import dev.berth.lease.Tenure;
import dev.berth.prt.format.VolumeHeader;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.store.CountingStore;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;

/** An open volume, and the order in which its parts are shut down. */
final class NodeVolume implements Volume {
  private final VolumeHeader header;
  private final Node node;
  private final Leader leader;
  private final Tenure tenure;
  private final CountingStore store;
  private final AtomicReference<CompletableFuture<Void>> closing = new AtomicReference<>();

  NodeVolume(VolumeHeader header, Node node, Leader leader, Tenure tenure, CountingStore store) {
    this.header = header;
    this.node = node;
    this.leader = leader;
    this.tenure = tenure;
    this.store = store;
  }

  @Override
  public FileSystem fileSystem(Credentials caller) {
    return new NodeFileSystem(node, new Session(node, caller));
  }

  @Override
  public String id() {
    return header.id();
  }

  @Override
  public Traffic traffic() {
    return new Traffic(store.requests(), store.bytesWritten(), store.bytesRead());
  }

  @Override
  public void sync() {
    node.scheduler.await(node.openFiles.flushAll().thenCompose(unused -> leader.commitAll()));
  }

  @Override
  public void close() {
    CompletableFuture<Void> closed = new CompletableFuture<>();
    if (closing.compareAndSet(null, closed)) {
      CompletableFuture<Void> committed = andFinally(node.openFiles.flushAll(), leader::close);
      // All is durable by now. If the release fails, the next process only has to wait.
      Supplier<CompletableFuture<Void>> release = () -> Futures.ended(tenure.release());
      Futures.pipe(andFinally(committed, release), closed);
    }
    try {
      node.scheduler.await(requireNonNull(closing.get()));
    } finally {
      store.close();
    }
  }

  private static CompletableFuture<Void> andFinally(
      CompletableFuture<Void> step, Supplier<CompletableFuture<Void>> next) {
    return Futures.ended(step).thenCompose(unused -> next.get()).thenCompose(unused -> step);
  }
}
