package dev.berth.cli.cluster;

import dev.berth.client.serving.ClusterStatus;
import dev.berth.client.serving.ServedVolume;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** What the nodes said when they were asked at one moment. */
record Sample(ClusterStatus status, long askedNanos) {
  /** Requests a second, of the kinds of {@link ClusterStatus.Counts}. */
  record Rates(double local, double forwarded, double served) {}

  static Sample of(ServedVolume volume) {
    // Nodes answer at once, while the call may go on to wait for one that does not.
    long askedNanos = System.nanoTime();
    return new Sample(volume.status(), askedNanos);
  }

  /** Returns every node but the one that asked, in a lasting order. */
  List<ClusterStatus.Node> others() {
    return status.nodes().stream()
        .filter(node -> !node.self())
        .sorted(Comparator.comparing(ClusterStatus.Node::address))
        .toList();
  }

  /** Says whether the process that asked manages the leases itself. */
  boolean isManager() {
    return status.nodes().stream().anyMatch(node -> node.self() && status.isManager(node));
  }

  /** Returns a node's rates, if it answered both times. */
  Optional<Rates> ratesSince(Sample earlier, ClusterStatus.Node node) {
    double seconds = (askedNanos - earlier.askedNanos) / 1e9;
    return earlier.status.nodes().stream()
        .filter(then -> then.id() == node.id())
        .findAny()
        .flatMap(ClusterStatus.Node::counts)
        .flatMap(then -> node.counts().map(now -> rates(then, now, seconds)));
  }

  private static Rates rates(ClusterStatus.Counts then, ClusterStatus.Counts now, double seconds) {
    return new Rates(
        (now.local() - then.local()) / seconds,
        (now.forwarded() - then.forwarded()) / seconds,
        (now.served() - then.served()) / seconds);
  }
}
