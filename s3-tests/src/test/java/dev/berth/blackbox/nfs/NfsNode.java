package dev.berth.blackbox.nfs;

import dev.berth.blackbox.Program;
import dev.berth.blackbox.Running;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;

/** A server that exports {@code /data}, and comes back on the same port. Closing kills it. */
final class NfsNode implements AutoCloseable {
  /** Below the ports that outgoing connections get, so none takes it while the server is down. */
  private static final int FIRST_PORT = 20_490;

  final int port = freePort();
  private final Program serve;
  private Running process;

  NfsNode(Program berth) {
    serve =
        berth
            .withArguments("serve", "--listen", "127.0.0.1:0", "--lease-period", "1s")
            .withArguments("--nfs", "127.0.0.1:" + port, "--nfs-no-portmapper")
            .withArguments("--nfs-export", "/data=127.0.0.1(rw,no_root_squash,insecure)");
    process = serve.start();
  }

  /** Waits until it serves, and returns the options of the command that it prints for Linux. */
  String mountOptions() {
    return process.awaitOutput("mount -t nfs -o (\\S+) 127.0.0.1:/data /mnt").group(1);
  }

  void killAndRestart() {
    process.close();
    process = serve.start();
    mountOptions();
  }

  @Override
  public void close() {
    process.close();
  }

  private static int freePort() {
    for (int port = FIRST_PORT; ; port++) {
      try (ServerSocket probe = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
        return port;
      } catch (IOException taken) {
        if (port > FIRST_PORT + 100) {
          throw new AssertionError("no port is free", taken);
        }
      }
    }
  }
}
