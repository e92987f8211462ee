package dev.berth.client.node;

import dev.berth.client.FileId;
import dev.berth.client.leader.Promise;
import dev.berth.client.protocol.Asker;
import dev.berth.client.serving.Observation;
import dev.berth.client.serving.ServedFileSystem;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** A view whose session keeps its {@link Sightings}. */
final class NodeObservation implements Observation {
  private final Node node;
  private final Session session;

  NodeObservation(Node node, Asker asker) {
    this.node = node;
    this.session = new Session(node, asker);
  }

  @Override
  public ServedFileSystem fileSystem() {
    return new NodeFileSystem(node, session);
  }

  @Override
  public Optional<Observation.Transition> transition(FileId file) {
    return session
        .sightings()
        .transition(file.number())
        .map(
            change ->
                new Observation.Transition(
                    session.stat(change.before()), session.stat(change.after())));
  }

  @Override
  public Duration keep(Supplier<CompletableFuture<?>> forget) {
    return Promise.keep(session.sightings().promises(), node.scheduler.nanoTime(), forget);
  }
}
