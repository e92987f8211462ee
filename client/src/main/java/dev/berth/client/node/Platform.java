package dev.berth.client.node;

import dev.berth.client.net.Network;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.store.ObjectStore;

/**
 * All that a node takes from the world around it, so that a test can supply its own.
 *
 * @param store the bare store; the node adds retries
 * @param description says to a person which process this is
 */
public record Platform(
    ObjectStore store, Scheduler scheduler, Network.Factory network, String description) {}
