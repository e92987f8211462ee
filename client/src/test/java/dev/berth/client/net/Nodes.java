package dev.berth.client.net;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.berth.Bytes;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.LinkedBlockingQueue;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Networks on loopback that are closed after each test. */
final class Nodes implements AfterEachCallback {
  static final Bytes SECRET = Bytes.utf8("the secret of the volume");
  static final Bytes HELLO = Bytes.utf8("hello");
  static final long SERVER = 1;

  /** A request that the test answers when it likes. */
  record Asked(Bytes request, CompletableFuture<Bytes> response) {}

  final BlockingQueue<Asked> asked = new LinkedBlockingQueue<>();
  private final List<AutoCloseable> opened = new ArrayList<>();

  Network open(long node, String advertise, Limits limits, Bytes secret) {
    return keep(
        TcpNetwork.factory(advertise, Optional.empty(), limits)
            .open(node, () -> completedFuture(secret)));
  }

  Network overTls(long node, SSLContext identity) {
    return keep(
        TcpNetwork.factory("127.0.0.1", Optional.of(identity))
            .open(node, () -> completedFuture(SECRET)));
  }

  Network caller(Limits limits) {
    return open(2, "127.0.0.1", limits, SECRET);
  }

  Network echo(Limits limits) {
    Network server = open(SERVER, "127.0.0.1", limits, SECRET);
    server.serve(CompletableFuture::completedFuture);
    return server;
  }

  /** Returns a server whose requests appear in {@link #asked}. */
  Network manual(Limits limits) {
    Network server = open(SERVER, "127.0.0.1", limits, SECRET);
    server.serve(
        request -> {
          Asked next = new Asked(request, new CompletableFuture<>());
          asked.add(next);
          return next.response();
        });
    return server;
  }

  Asked nextAsked() throws InterruptedException {
    Asked next = asked.poll(30, SECONDS);
    assertThat(next).isNotNull();
    return next;
  }

  Network keep(Network network) {
    opened.add(network::close);
    return network;
  }

  <T extends AutoCloseable> T closing(T resource) {
    opened.add(resource);
    return resource;
  }

  static <T> T await(CompletableFuture<T> future) throws Exception {
    return future.get(30, SECONDS);
  }

  static Throwable failure(CompletableFuture<?> future) {
    Throwable thrown = catchThrowable(() -> await(future));
    assertThat(thrown).isInstanceOf(ExecutionException.class);
    return thrown.getCause();
  }

  @Override
  public void afterEach(ExtensionContext context) throws Exception {
    for (AutoCloseable resource : opened) {
      resource.close();
    }
  }
}
