package dev.berth.lease;

import java.util.concurrent.CompletableFuture;

/** One node's connection to whatever manages the volume's leases. */
public interface LeaseService extends LeaseManager {
  /** Says to a person who manages the leases at present. */
  String describe();

  /** Disconnects. If this node is the manager, it first hands that over. */
  CompletableFuture<Void> close();
}
