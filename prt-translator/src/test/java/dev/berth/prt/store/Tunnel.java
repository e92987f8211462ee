package dev.berth.prt.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;

/** A proxy that answers one CONNECT, and leads it to a port of loopback whatever it asks for. */
final class Tunnel implements AutoCloseable {
  private final ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
  private volatile String greeting = "";

  Tunnel(int targetPort) throws IOException {
    new Thread(() -> serve(targetPort)).start();
  }

  int port() {
    return listener.getLocalPort();
  }

  String greeting() {
    return greeting;
  }

  private void serve(int targetPort) {
    try (Socket client = listener.accept();
        Socket target = new Socket(InetAddress.getLoopbackAddress(), targetPort)) {
      StringBuilder head = new StringBuilder();
      while (head.indexOf("\r\n\r\n") < 0 && head.length() < 1000) {
        head.append((char) client.getInputStream().read());
      }
      greeting = head.toString();
      client.getOutputStream().write("HTTP/1.1 200 OK\r\n\r\n".getBytes(UTF_8));
      new Thread(() -> copy(target, client)).start();
      copy(client, target);
    } catch (IOException e) {
      greeting = e.toString();
    }
  }

  private static void copy(Socket from, Socket to) {
    try {
      from.getInputStream().transferTo(to.getOutputStream());
    } catch (IOException closed) {
      // Either end may hang up first.
    }
  }

  @Override
  public void close() throws IOException {
    listener.close();
  }
}
