package dev.berth.client.net;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.UnknownHostException;
import java.nio.channels.ServerSocketChannel;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * The network over TCP: one lasting connection to each peer that is asked, with many requests in
 * flight on it. Messages are authenticated, and encrypted if the listener has TLS.
 *
 * <p>One thread serves all connections. It also calls the handler and the supplier of the secret,
 * and completes the futures of {@link #send}, so none of those may block.
 */
public final class TcpNetwork implements Network {
  private static final Duration LINGER = Duration.ofSeconds(1);
  private static final int BACKLOG = 1024;

  private final String address;
  private final EventLoop loop;
  private final Listener listener;
  private final Dialer dialer;
  private final AtomicBoolean closed = new AtomicBoolean();

  private TcpNetwork(
      String host,
      ServerSocketChannel socket,
      long node,
      Supplier<CompletableFuture<Bytes>> secret,
      Limits limits,
      Optional<SSLContext> tls)
      throws IOException {
    this.address = new Address(host, socket.socket().getLocalPort(), tls.isPresent()).toString();
    this.loop = new EventLoop(limits.tick(), this::tick);
    boolean exposed = !socket.socket().getInetAddress().isLoopbackAddress();
    Local local = new Local(node, loop, new Secret(secret, loop), limits, tls, exposed);
    this.listener = new Listener(local, socket);
    this.dialer = new Dialer(local);
  }

  /**
   * Returns a factory of networks that listen on one address of this machine.
   *
   * @param advertise {@code host}, {@code host:port} or {@code [v6]:port}; without a port, or with
   *     port 0, a free one is picked
   * @throws BerthException here if it has another form, and from {@code open} if it cannot be used
   */
  public static Network.Factory factory(String advertise, Optional<SSLContext> tls) {
    return factory(advertise, tls, Limits.DEFAULT);
  }

  static Network.Factory factory(String advertise, Optional<SSLContext> tls, Limits limits) {
    Address address;
    try {
      address = Address.parse(advertise);
    } catch (BerthException e) {
      throw e.about("--advertise");
    }
    return (node, secret) -> {
      ServerSocketChannel socket = null;
      try {
        InetAddress own = ownAddress(address);
        socket = ServerSocketChannel.open();
        socket.bind(new InetSocketAddress(own, address.port()), BACKLOG).configureBlocking(false);
        TcpNetwork network = new TcpNetwork(address.host(), socket, node, secret, limits, tls);
        network.loop.start();
        return network;
      } catch (IOException e) {
        if (socket != null) {
          EventLoop.closeQuietly(socket);
        }
        throw new BerthException(
            Errno.EBUSY,
            "Cannot listen on %s (%s); give --advertise another port, or none to pick a free one"
                .formatted(address, e.getMessage()),
            e);
      }
    };
  }

  @Override
  public String address() {
    return address;
  }

  @Override
  public void serve(Function<Bytes, CompletableFuture<Bytes>> handler) {
    loop.execute(() -> listener.serve(handler));
  }

  @Override
  public CompletableFuture<Bytes> send(long node, String address, Bytes request) {
    CompletableFuture<Bytes> response = new CompletableFuture<>();
    if (request.length() > MAX_MESSAGE_BYTES) {
      response.completeExceptionally(
          new UnreachableException(
              "A request of %d bytes is over the limit of %d"
                  .formatted(request.length(), MAX_MESSAGE_BYTES),
              null));
    } else if (!loop.offer(() -> dialer.send(node, address, request, response))) {
      response.completeExceptionally(Dialer.closed(address));
    }
    return response;
  }

  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      loop.execute(
          () -> {
            dialer.close();
            listener.finish(loop::stop);
            loop.stopWithin(LINGER, listener::abort);
          });
    }
    loop.join(LINGER.multipliedBy(2));
  }

  private void tick() {
    long now = System.nanoTime();
    listener.tick(now);
    dialer.tick(now);
  }

  private static InetAddress ownAddress(Address address) throws IOException {
    try {
      for (InetAddress found : address.lookUp()) {
        if (found.isAnyLocalAddress()) {
          throw unusable(address, "is a wildcard", null);
        }
        if (found.isLoopbackAddress() || NetworkInterface.getByInetAddress(found) != null) {
          return found;
        }
      }
    } catch (UnknownHostException e) {
      throw unusable(address, "is not a known name or address", e);
    }
    throw unusable(address, "is not an address of this machine", null);
  }

  private static BerthException unusable(Address address, String why, @Nullable Throwable cause) {
    return new BerthException(
        Errno.EINVAL,
        "%s %s; give --advertise the address at which other nodes reach this one"
            .formatted(address.host(), why),
        cause);
  }
}
