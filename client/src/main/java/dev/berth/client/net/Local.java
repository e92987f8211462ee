package dev.berth.client.net;

import java.util.Optional;
import javax.net.ssl.SSLContext;

/**
 * What all connections of one node share.
 *
 * @param tls what this node listens with
 * @param exposed whether it listens beyond loopback
 */
record Local(
    long node,
    EventLoop loop,
    Secret secret,
    Limits limits,
    Optional<SSLContext> tls,
    boolean exposed) {}
