package dev.berth.client.net;

import dev.berth.BerthException;
import dev.berth.Bytes;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * One node's connections to the others: requests and their responses. Only nodes that know the
 * volume's secret take part. Thread-safe; no method blocks.
 */
public interface Network {
  /** The most bytes in a request or a response. */
  int MAX_MESSAGE_BYTES = 16 << 20;

  /** Starts a node's network. */
  interface Factory {
    /**
     * Starts to listen.
     *
     * @param secret fetches the volume's secret; it is not called until a connection is made
     */
    Network open(long node, Supplier<CompletableFuture<Bytes>> secret);
  }

  /** Returns where other nodes reach this one, as {@code host:port}. */
  String address();

  /** Starts to answer requests, many at a time. The handler never blocks, and never fails. */
  void serve(Function<Bytes, CompletableFuture<Bytes>> handler);

  /**
   * Sends a request, which is delivered at most once, and only to that node. There is no time
   * limit: a caller that gives up completes the future itself.
   *
   * <p>It fails with {@link UnreachableException} if the request was certainly not delivered, and
   * with another {@link BerthException} if it may have been.
   */
  CompletableFuture<Bytes> send(long node, String address, Bytes request);

  /**
   * Sends the responses that are ready, as far as that goes without waiting long, and disconnects.
   */
  void close();
}
