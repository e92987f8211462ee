package dev.berth.lease.zookeeper;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/** Stands between a client and a server on loopback, and fails as a network does. */
final class Relay implements AutoCloseable {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  private final ServerSocket listener = new ServerSocket(0, 50, LOOPBACK);
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final AtomicLong repliesLeft = new AtomicLong(Long.MAX_VALUE);
  final AtomicInteger breaks = new AtomicInteger();

  /** While set, no byte passes either way. */
  volatile boolean cut;

  Relay(int serverPort) throws IOException {
    threads.execute(() -> accept(serverPort));
  }

  int port() {
    return listener.getLocalPort();
  }

  /** Breaks the connection once, after so many more bytes from the server. */
  void breakAfter(long bytes) {
    repliesLeft.set(bytes);
  }

  private void accept(int serverPort) {
    try {
      while (true) {
        Socket client = listener.accept();
        Socket server = new Socket(LOOPBACK, serverPort);
        threads.execute(() -> copy(client, server, new AtomicLong(Long.MAX_VALUE)));
        threads.execute(() -> copy(server, client, repliesLeft));
      }
    } catch (IOException expected) {
      // The test is over.
    }
  }

  private void copy(Socket from, Socket to, AtomicLong left) {
    byte[] buffer = new byte[4096];
    try (from;
        to) {
      to.setTcpNoDelay(true);
      for (int n; (n = from.getInputStream().read(buffer)) >= 0; ) {
        if (left.addAndGet(-n) < 0) {
          left.set(Long.MAX_VALUE);
          breaks.incrementAndGet();
          return;
        }
        if (!cut) {
          to.getOutputStream().write(buffer, 0, n);
        }
      }
    } catch (IOException expected) {
      // One side has hung up.
    }
  }

  @Override
  public void close() throws IOException {
    listener.close();
    threads.shutdown();
  }
}
