package dev.berth.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OverloadTest {
  @Test
  void tooManyRequestsAreToldToSlowDownAndTheRestAreServed(@TempDir Path store) throws Exception {
    List<Socket> held = new ArrayList<>();
    try (Served server = new Served(store)) {
      try {
        server.s3("PUT /busy", "");
        // Each holds its place until it has sent its one byte.
        Wire upload = server.signed("PUT /busy/key", "x");
        for (int i = 0; i <= Dispatcher.MAX_REQUESTS; i++) {
          held.add(server.begin(upload));
        }
        Socket refused = firstAnswered(held);
        assertThat(Answer.read(refused, true).outcome()).isEqualTo("503 SlowDown");
        assertThat(server.fs("GET /_health", "").status()).isEqualTo(200);

        List<Socket> admitted = held.stream().filter(socket -> !socket.equals(refused)).toList();
        for (Socket socket : admitted) {
          socket.getOutputStream().write(upload.body());
        }
        for (Socket socket : admitted) {
          assertThat(Answer.read(socket, true).status()).isEqualTo(200);
        }
        assertThat(server.s3("GET /busy/key", "").text()).isEqualTo("x");
      } finally {
        for (Socket socket : held) {
          socket.close();
        }
      }
    }
  }

  private static Socket firstAnswered(List<Socket> sockets) throws Exception {
    for (int tries = 0; tries < 1000; tries++) {
      for (Socket socket : sockets) {
        if (socket.getInputStream().available() > 0) {
          return socket;
        }
      }
      Thread.sleep(30);
    }
    throw new AssertionError("no request was turned away");
  }
}
