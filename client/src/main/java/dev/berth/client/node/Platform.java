package dev.berth.client.node;

import dev.berth.client.protocol.Transport;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.store.ObjectStore;
import java.util.function.UnaryOperator;

/**
 * All that a node takes from the world around it, so that a test can supply its own.
 *
 * @param store the bare store; the node adds retries
 * @param transport wraps the way to this node's own leader
 * @param description says to a person which process this is
 */
public record Platform(
    ObjectStore store,
    Scheduler scheduler,
    UnaryOperator<Transport> transport,
    String description) {}
