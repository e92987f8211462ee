package dev.berth.bridge.nfs.rpc;

import java.io.DataInputStream;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A server's entries in the portmapper of its own machine (RFC 1833, version 2). Clients that name
 * the port need none, so a failure here is only a warning. Closing removes the entries.
 */
public final class Portmapper implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Portmapper.class);
  private static final InetSocketAddress ADDRESS =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 111);
  private static final int PROGRAM = 100_000;
  private static final int VERSION = 2;
  private static final int SET = 1;
  private static final int UNSET = 2;
  private static final int GETPORT = 3;
  private static final int TCP = 6;
  private static final int XID = 1;
  private static final int TIMEOUT_MILLIS = 2000;
  private static final int MAX_REPLY_BYTES = 1024;

  private final int port;
  private final List<Program> registered = new ArrayList<>();

  private Portmapper(int port) {
    this.port = port;
  }

  /** Registers the programs if there is a portmapper, and no live server has registered them. */
  public static Portmapper register(List<Program> programs, int port) {
    Portmapper entries = new Portmapper(port);
    try {
      for (Program program : programs) {
        entries.requireFree(program);
      }
      for (Program program : programs) {
        entries.set(program);
      }
    } catch (ConnectException e) {
      LOG.info("there is no portmapper to register with");
    } catch (IOException | XdrException e) {
      LOG.warn(
          "cannot register with the portmapper, so clients must name the port: {}", e.getMessage());
    }
    return entries;
  }

  @Override
  public void close() {
    try {
      for (Program program : registered) {
        if (call(GETPORT, program) == port) {
          call(UNSET, program);
        }
      }
    } catch (IOException | XdrException e) {
      LOG.warn("cannot take port {} out of the portmapper: {}", port, e.getMessage());
    }
  }

  private void requireFree(Program program) throws IOException {
    int holder = call(GETPORT, program);
    if (holder != 0 && holder != port && isInUse(holder)) {
      throw new IOException("another server has registered port " + holder);
    }
  }

  /** A server that was killed has left its entry behind. */
  private void set(Program program) throws IOException {
    int holder = call(GETPORT, program);
    if (holder != 0 && holder != port) {
      call(UNSET, program);
    }
    if (call(SET, program) == 0) {
      throw new IOException("it refuses program " + program.number());
    }
    registered.add(program);
  }

  private static boolean isInUse(int port) {
    try (Socket probe = new Socket()) {
      probe.setReuseAddress(true);
      probe.bind(new InetSocketAddress(port));
      return false;
    } catch (IOException | IllegalArgumentException e) {
      return true;
    }
  }

  /** All three procedures take a mapping and return one number. */
  private int call(int procedure, Program program) throws IOException {
    XdrWriter call = new XdrWriter().u32(XID).u32(Replies.CALL).u32(Replies.RPC_VERSION);
    call.u32(PROGRAM).u32(VERSION).u32(procedure);
    call.u32(Replies.AUTH_NONE).u32(0).u32(Replies.AUTH_NONE).u32(0);
    call.u32(program.number()).u32(program.version()).u32(TCP).u32(port);
    try (Socket socket = new Socket()) {
      socket.connect(ADDRESS, TIMEOUT_MILLIS);
      socket.setSoTimeout(TIMEOUT_MILLIS);
      socket.setTcpNoDelay(true);
      call.sendTo(socket.getOutputStream());
      DataInputStream in = new DataInputStream(socket.getInputStream());
      int length = Math.min(MAX_REPLY_BYTES, in.readInt() & ~XdrWriter.LAST_FRAGMENT);
      XdrReader reply = new XdrReader(ByteBuffer.wrap(in.readNBytes(length)));
      if (!Replies.isSuccess(reply, XID)) {
        throw new IOException("it refuses calls over TCP");
      }
      return reply.u32();
    }
  }
}
