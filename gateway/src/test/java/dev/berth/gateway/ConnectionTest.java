package dev.berth.gateway;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.ContentWriter;
import dev.berth.client.ContentWriter.Urgency;
import dev.berth.client.Credentials;
import dev.berth.client.Expect;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.VolumePath;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.client.serving.ServedVolume;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.net.Socket;
import java.net.SocketException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;
import java.util.logging.StreamHandler;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Clients that stop, stall or are refused, stores that fail, and shutting down. */
class ConnectionTest {
  private static final Duration SHORT = Duration.ofMillis(500);

  @TempDir Path store;

  @Test
  void aCutOffUploadLeavesTheOldFileWhole() throws IOException {
    try (Served server = new Served(store)) {
      server.fs("PUT /_fs/file", "old");
      for (String framing : List.of("content-length", "transfer-encoding")) {
        Wire put = server.basic("PUT /_fs/file", "");
        put.headers().remove("content-length");
        try (Socket socket =
            server.begin(put.withHeader(framing, framing.startsWith("c") ? "99" : "chunked"))) {
          socket.getOutputStream().write("3\r\nnew\r\n".getBytes(UTF_8));
          socket.shutdownOutput();
          assertThat(rest(socket)).doesNotContain(" 200 ");
        }
        assertThat(server.fs("GET /_fs/file", "").text()).isEqualTo("old");
      }
    }
  }

  @Test
  void aClientThatAsksFirstIsRefusedBeforeItsBody() throws IOException {
    try (Served server = new Served(store)) {
      Wire tooLarge =
          server.basic(
              "PUT /_fs/file", "", "expect", "100-continue", "content-length", "5368709121");
      assertThat(server.send(tooLarge).outcome()).isEqualTo("413 EFBIG");
      try (Socket socket =
          server.begin(server.signed("PUT /absent/key", "body", "expect", "100-continue"))) {
        assertThat(Answer.read(socket, true).outcome()).isEqualTo("404 NoSuchBucket");
      }
    }
  }

  @Test
  void aClientThatDoesNotAskStillHearsWhyAndKeepsItsConnection() throws IOException {
    try (Served server = new Served(store)) {
      Wire refused = server.signed("PUT /absent/key", "x".repeat(20 << 20));
      try (Socket socket = server.begin(refused)) {
        socket.getOutputStream().write(refused.body());
        assertThat(Answer.read(socket, true).outcome()).isEqualTo("404 NoSuchBucket");
        socket.getOutputStream().write(server.signed("GET /", "").head());
        assertThat(Answer.read(socket, true).status()).isEqualTo(200);
      }
    }
  }

  @Test
  void idleClientsAreDropped() throws IOException {
    try (Served server = new Served(store, SHORT);
        Socket silent = server.connect();
        Socket inHead = server.connect();
        Socket inBody = server.begin(server.basic("PUT /_fs/file", "never sent"))) {
      inHead.getOutputStream().write("GET / HTTP/1.1\r\nHost: ".getBytes(UTF_8));
      assertThat(rest(silent) + rest(inHead) + rest(inBody)).doesNotContain(" 20");
    }
  }

  @Test
  void aFifthTarStreamIsTurnedAwayUntilOneEnds() throws IOException {
    try (Served server = new Served(store)) {
      List<Socket> waiting = new ArrayList<>();
      for (int i = 0; i < 4; i++) {
        waiting.add(server.begin(server.basic("PUT /_fs/d?op=tar", "x", "expect", "100-continue")));
        assertThat(Answer.read(waiting.get(i), false).status()).isEqualTo(100);
      }
      assertThat(server.fs("GET /_fs/d?op=tar", "").outcome()).isEqualTo("503 EBUSY");
      for (Socket socket : waiting) {
        try (socket) {
          socket.getOutputStream().write('x');
          assertThat(Answer.read(socket, true).status()).isIn(200, 201);
        }
      }
      assertThat(server.fs("GET /_fs/d?op=tar", "").status()).isEqualTo(200);
    }
  }

  @Test
  void aClientThatTricklesIsDropped() throws IOException {
    try (Served server = new Served(store, SHORT);
        Socket socket = server.begin(server.basic("PUT /_fs/file", "x".repeat(300)))) {
      assertThatThrownBy(
              () -> {
                for (int sent = 0; sent < 299; sent++) {
                  socket.getOutputStream().write('x');
                  Thread.sleep(50);
                }
              })
          .isInstanceOf(IOException.class);
      assertThat(server.files().entries(server.files().root())).isEmpty();
    }
  }

  @Test
  void aClientThatStopsReadingIsDropped() throws Exception {
    try (Served server = new Served(store, SHORT)) {
      ServedFileSystem files = server.files();
      try (ContentWriter hole = files.newContent(Urgency.BULK)) {
        hole.skip(1L << 40);
        files.create(
            files.root(),
            Name.of("huge"),
            new NewFile.Regular(hole.content()),
            Attributes.NONE,
            Expect.ABSENT);
      }
      try (Log log = new Log();
          Socket socket = server.begin(server.basic("GET /_fs/huge", ""))) {
        assertThat(Answer.read(socket, false).headers())
            .containsEntry("content-length", "1099511627776");
        log.await("lost the client");
      }
    }
  }

  @Test
  void damageBreaksTheConnectionAndIsLoggedWithThePath() throws Exception {
    byte[] data = Fixtures.randomBytes(3 << 20);
    try (Served server = new Served(store)) {
      server.send(
          server
              .basic("PUT /_fs/data/victim?parents", "", "content-length", "" + data.length)
              .withBody(data));
    }
    try (Stream<Path> all = Files.walk(store)) {
      Path pack = all.max(Comparator.comparingLong(path -> path.toFile().length())).orElseThrow();
      byte[] stored = Files.readAllBytes(pack);
      stored[2_500_000] ^= 1;
      Files.write(pack, stored);
    }
    try (Served server = new Served(store);
        Log log = new Log();
        Socket socket = server.begin(server.signed("GET /data/victim", ""))) {
      assertThat(Answer.read(socket, false).status()).isEqualTo(200);
      String received = rest(socket);
      assertThat(received.length()).isLessThan(2_500_000);
      assertThat(new String(data, ISO_8859_1).startsWith(received)).isTrue();
      log.await("failed: /data/victim: ");
      Answer atOnce = server.fs("GET /_fs/data/victim", "", "range", "bytes=2499000-");
      assertThat(atOnce.outcome()).isEqualTo("500 EBADMSG");
      assertThat(atOnce.text()).contains("/data/victim: ");
    }
  }

  @Test
  void nothingIsRevealedUnlessItsSyncSucceeds() {
    ServedVolume real = Fixtures.openVolume(store);
    real.fileSystem(Credentials.ROOT).mkdirs(VolumePath.of("/bucket"), Attributes.NONE);
    ServedVolume unsyncable =
        replacing(
            ServedVolume.class,
            real,
            "fileSystem",
            () ->
                replacing(
                    ServedFileSystem.class,
                    real.fileSystem(Credentials.ROOT),
                    "sync",
                    () -> {
                      throw new BerthException(Errno.EIO, "the store is down");
                    }));
    try (Served server = new Served(unsyncable, Duration.ofMinutes(1))) {
      for (String request :
          List.of("PUT /bucket/key", "GET /bucket/key", "GET /bucket/absent", "GET /bucket")) {
        assertThat(server.s3(request, "").outcome()).isEqualTo("500 InternalError");
      }
      assertThat(server.fs("GET /_fs/bucket?op=list", "").outcome()).isEqualTo("500 EIO");
    }
  }

  @Test
  void closingFinishesWhatHasBegunAndTurnsTheRestAway() throws Exception {
    Served server = new Served(store);
    try (ServedVolume volume = server.volume;
        Socket socket =
            server.begin(server.basic("PUT /_fs/file", "late", "expect", "100-continue"))) {
      assertThat(Answer.read(socket, false).status()).isEqualTo(100);
      CompletableFuture<Void> closed = CompletableFuture.runAsync(server.gateway::close);
      for (int tries = 0; tries < 1000 && server.fs("GET /_health", "").status() == 200; tries++) {
        Thread.sleep(10);
      }
      assertThat(server.s3("GET /", "").outcome()).isEqualTo("503 SlowDown");
      socket.getOutputStream().write("late".getBytes(UTF_8));
      assertThat(Answer.read(socket, true).status()).isEqualTo(201);
      closed.get();
      assertThat(volume.fileSystem(Credentials.ROOT).resolve(VolumePath.of("/file")).size())
          .isEqualTo(4);
    }
  }

  /** Returns what arrives until the server closes or resets the connection. */
  private static String rest(Socket socket) throws IOException {
    ByteArrayOutputStream received = new ByteArrayOutputStream();
    try {
      socket.getInputStream().transferTo(received);
    } catch (SocketException reset) {
      return received.toString(ISO_8859_1);
    }
    return received.toString(ISO_8859_1);
  }

  private static <T> T replacing(Class<T> type, T real, String name, Supplier<Object> replacement) {
    return type.cast(
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, arguments) ->
                method.getName().equals(name)
                    ? replacement.get()
                    : method.invoke(real, arguments)));
  }

  /** What the dispatcher logs while this is open. */
  private static final class Log implements AutoCloseable {
    private final Logger logger = Logger.getLogger(Dispatcher.class.getName());
    private final ByteArrayOutputStream text = new ByteArrayOutputStream();
    private final StreamHandler handler = new StreamHandler(text, new SimpleFormatter());

    Log() {
      logger.addHandler(handler);
    }

    void await(String expected) throws InterruptedException {
      for (int tries = 0; tries < 3000 && !text.toString(UTF_8).contains(expected); tries++) {
        Thread.sleep(10);
        handler.flush();
      }
      assertThat(text.toString(UTF_8)).contains(expected);
    }

    @Override
    public void close() {
      logger.removeHandler(handler);
    }
  }
}
