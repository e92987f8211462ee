package dev.berth.bridge.nfs.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** A client that shares no code with the server. Values are encoded by their Java types. */
public final class RpcClient implements AutoCloseable {
  public static final List<Object> NO_CREDENTIAL = List.of(0, 0);

  private static final AtomicInteger XIDS = new AtomicInteger();

  private final Socket socket;
  private List<Object> credential = credential(0, 0);

  public RpcClient(InetSocketAddress server) {
    this(server, "127.0.0.1");
  }

  public RpcClient(InetSocketAddress server, String from) {
    try {
      socket = new Socket(server.getAddress(), server.getPort(), InetAddress.getByName(from), 0);
      socket.setTcpNoDelay(true);
      socket.setSoTimeout(60_000);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static int newXid() {
    return XIDS.incrementAndGet();
  }

  public static List<Object> credential(int uid, int gid, Integer... groups) {
    return List.of(1, encode(0, "test", uid, gid, groups.length, List.of(groups)));
  }

  public static byte[] encode(Object... values) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    for (Object value : values) {
      if (value instanceof Integer number) {
        out.writeBytes(ByteBuffer.allocate(4).putInt(number).array());
      } else if (value instanceof Long number) {
        out.writeBytes(ByteBuffer.allocate(8).putLong(number).array());
      } else if (value instanceof Boolean flag) {
        out.writeBytes(encode(flag ? 1 : 0));
      } else if (value instanceof String text) {
        out.writeBytes(encode((Object) text.getBytes(UTF_8)));
      } else if (value instanceof byte[] data) {
        out.writeBytes(encode(data.length));
        out.writeBytes(data);
        out.writeBytes(new byte[(4 - data.length % 4) % 4]);
      } else {
        out.writeBytes(encode(((List<?>) value).toArray()));
      }
    }
    return out.toByteArray();
  }

  public void use(List<Object> newCredential) {
    credential = newCredential;
  }

  public byte[] message(int xid, int program, int version, int procedure, Object... arguments) {
    return encode(xid, 0, 2, program, version, procedure, credential, 0, 0, List.of(arguments));
  }

  public Reply call(int program, int version, int procedure, Object... arguments) {
    return exchange(message(newXid(), program, version, procedure, arguments));
  }

  public Reply exchange(byte[] message) {
    send(message);
    Reply reply = receive();
    assertThat(reply.xid).isEqualTo(ByteBuffer.wrap(message).getInt());
    return reply;
  }

  public void send(byte[] message) {
    sendFragment(message, true);
  }

  public void sendFragment(byte[] bytes, boolean last) {
    int mark = (last ? Integer.MIN_VALUE : 0) | bytes.length;
    sendRaw(ByteBuffer.allocate(4 + bytes.length).putInt(mark).put(bytes).array());
  }

  public void sendRaw(byte[] bytes) {
    try {
      socket.getOutputStream().write(bytes);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public Reply receive() {
    try {
      DataInputStream in = new DataInputStream(socket.getInputStream());
      int mark = in.readInt();
      assertThat(mark).as("the mark of a last fragment").isNegative();
      return new Reply(in.readNBytes(mark & Integer.MAX_VALUE));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Waits, and returns whether the connection ends instead of bringing another reply. */
  public boolean isEnded() {
    try {
      return socket.getInputStream().read() < 0;
    } catch (SocketException reset) {
      return true;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() {
    try {
      socket.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
