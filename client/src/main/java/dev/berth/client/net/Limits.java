package dev.berth.client.net;

import java.time.Duration;

/**
 * What a node spends on a connection.
 *
 * @param handshake the time to look a peer up, connect and authenticate
 * @param silence how long a peer that owes an answer may send nothing
 * @param strangers connections that have yet to authenticate
 * @param requests requests in flight on one connection; more wait their turn
 * @param queuedBytes requests, waiting or in flight, for one peer; more are refused
 */
record Limits(Duration handshake, Duration silence, int strangers, int requests, long queuedBytes) {
  static final Limits DEFAULT =
      new Limits(Duration.ofSeconds(10), Duration.ofSeconds(30), 1024, 1024, 64 << 20);

  /** Returns how often deadlines are checked. */
  Duration tick() {
    return (handshake.compareTo(silence) < 0 ? handshake : silence).dividedBy(10);
  }
}
