package dev.berth.client.net;

import static dev.berth.client.net.Limits.DEFAULT;
import static dev.berth.client.net.Nodes.HELLO;
import static dev.berth.client.net.Nodes.SECRET;
import static dev.berth.client.net.Nodes.SERVER;
import static dev.berth.client.net.Nodes.await;
import static dev.berth.client.net.Nodes.failure;
import static dev.berth.client.net.RawPeer.REQUEST;
import static dev.berth.client.net.RawPeer.RESPONSE;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.client.net.Nodes.Asked;
import java.net.ServerSocket;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class LimitsTest {
  private static final Duration LONG = Duration.ofMinutes(1);
  private static final Limits HASTY = new Limits(Duration.ofMillis(200), LONG, 8, 8, 1 << 20);
  private static final Limits RESTLESS = new Limits(LONG, Duration.ofSeconds(1), 8, 8, 1 << 20);
  private static final Limits SINGLE = new Limits(LONG, LONG, 8, 1, 4 << 20);
  private static final Bytes MEBIBYTE = Bytes.of(new byte[1 << 20]);

  @RegisterExtension final Nodes nodes = new Nodes();

  private static String address(ServerSocket listener) {
    return "127.0.0.1:" + listener.getLocalPort();
  }

  @Test
  void bothEndsGiveUpOnAHandshake() throws Exception {
    assertThat(nodes.closing(RawPeer.connect(nodes.echo(HASTY))).awaitHangUp()).isZero();
    assertThat(
            failure(
                nodes.caller(HASTY).send(SERVER, address(nodes.closing(RawPeer.listen())), HELLO)))
        .isInstanceOf(UnreachableException.class)
        .hasMessageContaining("200 ms");
  }

  @Test
  void aCallerThatGivesUpFreesItsSlotAndWithdrawsWhatIsQueued() throws Exception {
    String address = nodes.manual(DEFAULT).address();
    Network caller = nodes.caller(SINGLE);
    CompletableFuture<Bytes> first = caller.send(SERVER, address, Bytes.utf8("first"));
    CompletableFuture<Bytes> second = caller.send(SERVER, address, Bytes.utf8("second"));
    CompletableFuture<Bytes> third = caller.send(SERVER, address, Bytes.utf8("third"));
    Asked abandoned = nodes.nextAsked();
    second.cancel(false);
    first.cancel(false);
    Asked next = nodes.nextAsked();
    assertThat(next.request()).isEqualTo(Bytes.utf8("third"));
    abandoned.response().complete(Bytes.utf8("late"));
    next.response().complete(HELLO);
    assertThat(await(third)).isEqualTo(HELLO);
  }

  @Test
  void aListenerRefusesMoreThanItMayWorkOn() throws Exception {
    String address = nodes.manual(SINGLE).address();
    Network caller = nodes.caller(DEFAULT);
    var responses =
        IntStream.range(0, 3).mapToObj(i -> caller.send(SERVER, address, HELLO)).toList();
    assertThat(failure(responses.get(2)))
        .isInstanceOf(UnreachableException.class)
        .hasMessageContaining("busy");
    assertThat(nodes.asked).hasSize(2);
    nodes.nextAsked().response().complete(HELLO);
    assertThat(await(responses.get(0))).isEqualTo(HELLO);
  }

  @Test
  void requestsForAPeerThatStopsReadingAreBounded() throws Exception {
    ServerSocket listener = nodes.closing(RawPeer.listen());
    Network caller = nodes.caller(DEFAULT);
    List<CompletableFuture<Bytes>> responses =
        IntStream.range(0, 64)
            .mapToObj(i -> caller.send(SERVER, address(listener), MEBIBYTE))
            .toList();
    RawPeer peer = nodes.closing(RawPeer.accept(listener)).answer();
    peer.readFrame();
    assertThat(failure(responses.get(63)))
        .isInstanceOf(UnreachableException.class)
        .hasMessageContaining("too many");
    assertThat(await(caller.send(SERVER, nodes.echo(DEFAULT).address(), HELLO))).isEqualTo(HELLO);

    peer.close();
    assertThat(failure(responses.get(0))).isExactlyInstanceOf(BerthException.class);
    assertThat(failure(responses.get(62))).isInstanceOf(UnreachableException.class);
  }

  @Test
  void aPeerThatStopsReadingIsNotListenedToUntilItResumes() throws Exception {
    AtomicInteger handled = new AtomicInteger();
    Network server = nodes.open(SERVER, "127.0.0.1", DEFAULT, SECRET);
    server.serve(
        request ->
            completedFuture(
                request.isEmpty() && handled.incrementAndGet() > 0 ? MEBIBYTE : request));
    RawPeer peer = nodes.closing(RawPeer.connect(server)).call();
    for (int id = 0; id < 100; id++) {
      peer.write(peer.frame(REQUEST, id, new byte[0]));
    }
    peer.readFrame();
    assertThat(await(nodes.caller(DEFAULT).send(SERVER, server.address(), HELLO))).isEqualTo(HELLO);
    assertThat(handled).hasValueBetween(1, 50);
    for (int id = 1; id < 100; id++) {
      assertThat(ByteBuffer.wrap(peer.readFrame()).getLong(5)).isEqualTo(id);
    }
  }

  @Test
  void aPeerIsDroppedWhenTooManyResponsesWaitForIt() throws Exception {
    RawPeer peer =
        nodes.closing(RawPeer.connect(nodes.manual(new Limits(LONG, LONG, 8, 64, 1 << 20)))).call();
    List<Asked> requests = new ArrayList<>();
    for (int id = 0; id < 64; id++) {
      peer.write(peer.frame(REQUEST, id, new byte[0]));
      requests.add(nodes.nextAsked());
    }
    requests.forEach(asked -> asked.response().complete(MEBIBYTE));
    assertThat(peer.awaitHangUp()).isLessThan(64 << 20);
  }

  @Test
  void closingDoesNotWaitForAPeerThatStopsReading() throws Exception {
    Network server = nodes.manual(DEFAULT);
    RawPeer peer = nodes.closing(RawPeer.connect(server)).call();
    peer.write(peer.frame(REQUEST, 1, new byte[0]));
    peer.write(peer.frame(REQUEST, 2, new byte[0]));
    Bytes largest = Bytes.of(new byte[Network.MAX_MESSAGE_BYTES]);
    List.of(nodes.nextAsked(), nodes.nextAsked())
        .forEach(asked -> asked.response().complete(largest));
    peer.read(1);
    server.close();
    assertThat(peer.awaitHangUp()).isLessThan(2L * Network.MAX_MESSAGE_BYTES);
  }

  @Test
  void aSilentConnectionIsReplacedEvenIfItsCallersGaveUp() throws Exception {
    ServerSocket listener = nodes.closing(RawPeer.listen());
    Network caller = nodes.caller(RESTLESS);
    CompletableFuture<Bytes> abandoned = caller.send(SERVER, address(listener), HELLO);
    RawPeer silent = nodes.closing(RawPeer.accept(listener)).answer();
    silent.readFrame();
    abandoned.cancel(false);
    assertThat(silent.readFrame()[4]).isEqualTo((byte) RawPeer.PING);
    assertThat(silent.awaitHangUp()).isZero();

    CompletableFuture<Bytes> retried = caller.send(SERVER, address(listener), HELLO);
    RawPeer peer = nodes.closing(RawPeer.accept(listener)).answer();
    peer.write(peer.frame(RESPONSE, ByteBuffer.wrap(peer.readFrame()).getLong(5), HELLO.toArray()));
    assertThat(await(retried)).isEqualTo(HELLO);
    assertThat(failure(caller.send(SERVER, address(listener), HELLO)))
        .isExactlyInstanceOf(BerthException.class)
        .hasMessageContaining("silent");
  }

  @Test
  void aSlowHandlerIsNotSilence() throws Exception {
    var response = nodes.caller(RESTLESS).send(SERVER, nodes.manual(RESTLESS).address(), HELLO);
    Asked asked = nodes.nextAsked();
    Thread.sleep(RESTLESS.silence().toMillis() * 2);
    asked.response().complete(HELLO);
    assertThat(await(response)).isEqualTo(HELLO);
  }
}
