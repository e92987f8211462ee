package dev.berth.client.net;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.nio.ByteBuffer;
import javax.crypto.Mac;

/** Speaks the protocol byte by byte on a blocking socket, so it also pins the wire format. */
final class RawPeer implements AutoCloseable {
  static final int REQUEST = 0;
  static final int RESPONSE = 1;
  static final int PING = 4;
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  private final Socket socket;
  private byte[] callerHello;
  private byte[] listenerHello;
  private String role;
  private long sent;

  private RawPeer(Socket socket) throws IOException {
    this.socket = socket;
    socket.setSoTimeout(30_000);
    socket.setTcpNoDelay(true);
  }

  static RawPeer connect(Network server) throws IOException {
    return new RawPeer(new Socket(LOOPBACK, Address.parse(server.address()).port()));
  }

  static ServerSocket listen() throws IOException {
    ServerSocket listener = new ServerSocket(0, 8, LOOPBACK);
    listener.setSoTimeout(30_000);
    return listener;
  }

  static RawPeer accept(ServerSocket listener) throws IOException {
    return new RawPeer(listener.accept());
  }

  /** Its nonce is always zero, so that only the other end's makes a connection unique. */
  static byte[] hello(int version) {
    return ByteBuffer.allocate(48)
        .put("BRTH".getBytes(US_ASCII))
        .putInt(version)
        .putLong(Nodes.SERVER)
        .array();
  }

  /** Says hello as a caller, and returns the listener's proof. */
  byte[] greet() throws IOException {
    role = "caller";
    callerHello = hello(1);
    write(callerHello);
    listenerHello = read(48);
    return read(32);
  }

  RawPeer call() throws IOException {
    assertThat(greet()).isEqualTo(derive("listener proof"));
    write(derive("caller proof"));
    return this;
  }

  RawPeer answer() throws IOException {
    role = "listener";
    callerHello = read(48);
    listenerHello = hello(1);
    write(listenerHello);
    write(derive("listener proof"));
    assertThat(read(32)).isEqualTo(derive("caller proof"));
    return this;
  }

  byte[] derive(String label) {
    Mac mac = Hmac.keyed(Nodes.SECRET.toArray());
    mac.update(callerHello);
    mac.update(listenerHello);
    return mac.doFinal(label.getBytes(US_ASCII));
  }

  /** Returns the next frame that this end would send. */
  byte[] frame(int kind, long id, byte[] body) {
    ByteBuffer frame = ByteBuffer.allocate(13 + body.length + 32);
    frame.putInt(body.length).put((byte) kind).putLong(id).put(body);
    Mac mac = Hmac.keyed(derive(role + " key"));
    mac.update(frame.array(), 0, frame.position());
    return frame.put(mac.doFinal(ByteBuffer.allocate(8).putLong(sent++).array())).array();
  }

  byte[] readFrame() throws IOException {
    byte[] header = read(13);
    byte[] rest = read(ByteBuffer.wrap(header).getInt() + 32);
    return ByteBuffer.allocate(13 + rest.length).put(header).put(rest).array();
  }

  void write(byte[] bytes) throws IOException {
    socket.getOutputStream().write(bytes);
  }

  byte[] read(int count) throws IOException {
    byte[] bytes = socket.getInputStream().readNBytes(count);
    assertThat(bytes.length).isEqualTo(count);
    return bytes;
  }

  /** Waits for the other end to hang up, and returns how many bytes came first. */
  long awaitHangUp() throws IOException {
    long total = 0;
    byte[] buffer = new byte[64 << 10];
    try {
      for (int n; (n = socket.getInputStream().read(buffer)) >= 0; ) {
        total += n;
      }
    } catch (SocketException reset) {
      // It hung up with input unread.
    }
    return total;
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
