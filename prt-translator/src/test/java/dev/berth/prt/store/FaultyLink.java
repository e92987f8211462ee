package dev.berth.prt.store;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** A relay to a loopback port, for the faults in the middle of an upload that WireMock lacks. */
final class FaultyLink implements AutoCloseable {
  /** Sees each piece that the client sends, and may change it or hold it up. */
  interface Fault {
    void apply(int connection, long offset, byte[] piece, int length) throws InterruptedException;
  }

  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  private final ServerSocket listener = new ServerSocket();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final List<Socket> sockets = new CopyOnWriteArrayList<>();

  FaultyLink(int port, Fault fault) throws IOException {
    listener.setReceiveBufferSize(64 << 10);
    listener.bind(new InetSocketAddress(LOOPBACK, 0), 100);
    background(() -> accept(port, fault));
  }

  static FaultyLink flippingABit(int port, int position) throws IOException {
    return new FaultyLink(
        port,
        (connection, offset, piece, length) -> {
          if (offset <= position && position < offset + length) {
            piece[(int) (position - offset)] ^= 1;
          }
        });
  }

  URI endpoint() {
    return URI.create("http://127.0.0.1:" + listener.getLocalPort());
  }

  private int accept(int port, Fault fault) throws IOException {
    int accepted = 0;
    while (!listener.isClosed()) {
      Socket client = listener.accept();
      Socket server = new Socket(LOOPBACK, port);
      sockets.addAll(List.of(client, server));
      int connection = accepted++;
      background(() -> server.getInputStream().transferTo(client.getOutputStream()));
      background(() -> relay(connection, client, server, fault));
    }
    return accepted;
  }

  private static long relay(int connection, Socket client, Socket server, Fault fault)
      throws IOException, InterruptedException {
    byte[] piece = new byte[64 << 10];
    long offset = 0;
    for (int length; (length = client.getInputStream().read(piece)) > 0; offset += length) {
      fault.apply(connection, offset, piece, length);
      server.getOutputStream().write(piece, 0, length);
    }
    return offset;
  }

  /** A task ends when its socket is closed, and what it throws then is of no interest. */
  private void background(Callable<?> task) {
    var unused = threads.submit(task);
  }

  @Override
  public void close() throws IOException {
    listener.close();
    threads.shutdownNow();
    for (Socket socket : sockets) {
      socket.close();
    }
  }
}
