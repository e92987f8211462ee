package dev.berth.client.net;

import static dev.berth.client.net.Limits.DEFAULT;
import static dev.berth.client.net.Nodes.HELLO;
import static dev.berth.client.net.Nodes.SECRET;
import static dev.berth.client.net.Nodes.SERVER;
import static dev.berth.client.net.Nodes.await;
import static dev.berth.client.net.Nodes.failure;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.client.net.Nodes.Asked;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TcpNetworkTest {
  @RegisterExtension final Nodes nodes = new Nodes();

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 16_339, 16_384, 200_000, Network.MAX_MESSAGE_BYTES})
  void carriesMessagesOfEverySize(int size) throws Exception {
    byte[] bytes = new byte[size];
    new Random(size).nextBytes(bytes);
    String address = nodes.echo(DEFAULT).address();
    Bytes response = await(nodes.caller(DEFAULT).send(SERVER, address, Bytes.of(bytes)));
    assertThat(response.compareTo(Bytes.of(bytes))).isZero();
  }

  @Test
  void matchesManyResponsesToTheirRequests() throws Exception {
    Network server = nodes.open(SERVER, "localhost", DEFAULT, SECRET);
    server.serve(request -> CompletableFuture.supplyAsync(() -> request));
    Network caller = nodes.caller(DEFAULT);
    List<CompletableFuture<Bytes>> responses =
        IntStream.range(0, 20_000)
            .mapToObj(i -> caller.send(SERVER, server.address(), Bytes.utf8("n" + i)))
            .toList();
    for (int i = 0; i < responses.size(); i++) {
      assertThat(await(responses.get(i))).isEqualTo(Bytes.utf8("n" + i));
    }
    assertThat(server.address()).matches("localhost:[1-9]\\d*");
  }

  @Test
  void aSlowRequestHoldsNoOtherUp() throws Exception {
    String address = nodes.manual(DEFAULT).address();
    Network caller = nodes.caller(DEFAULT);
    CompletableFuture<Bytes> slow = caller.send(SERVER, address, HELLO);
    CompletableFuture<Bytes> quick = caller.send(SERVER, address, HELLO);
    Asked first = nodes.nextAsked();
    nodes.nextAsked().response().complete(Bytes.utf8("second"));
    assertThat(await(quick)).isEqualTo(Bytes.utf8("second"));
    first.response().complete(Bytes.utf8("first"));
    assertThat(await(slow)).isEqualTo(Bytes.utf8("first"));
  }

  @Test
  void servesHundredsOfPeersThatArriveAtOnce() throws Exception {
    String address = nodes.echo(DEFAULT).address();
    List<Network> callers = IntStream.range(0, 512).mapToObj(i -> nodes.caller(DEFAULT)).toList();
    for (var response : callers.stream().map(c -> c.send(SERVER, address, HELLO)).toList()) {
      assertThat(await(response)).isEqualTo(HELLO);
    }
  }

  @Test
  void fetchesTheSecretAtFirstNeedAndAgainOnlyAfterAFailure() throws Exception {
    AtomicInteger fetches = new AtomicInteger();
    Network caller =
        nodes.keep(
            TcpNetwork.factory("127.0.0.1", Optional.empty())
                .open(
                    2,
                    () ->
                        fetches.incrementAndGet() == 1
                            ? failedFuture(new IllegalStateException("store is down"))
                            : completedFuture(SECRET)));
    String address = nodes.echo(DEFAULT).address();
    assertThat(fetches).hasValue(0);
    assertThat(failure(caller.send(SERVER, address, HELLO)))
        .isInstanceOf(UnreachableException.class)
        .hasMessageContaining("store is down");
    assertThat(await(caller.send(SERVER, address, HELLO))).isEqualTo(HELLO);
    assertThat(await(caller.send(SERVER, nodes.echo(DEFAULT).address(), HELLO))).isEqualTo(HELLO);
    assertThat(fetches).hasValue(2);
  }

  @Test
  void failsWhatIsPendingWhenThePeerLeavesAndThenReconnects() throws Exception {
    Network server = nodes.manual(DEFAULT);
    Network caller = nodes.caller(DEFAULT);
    CompletableFuture<Bytes> pending = caller.send(SERVER, server.address(), HELLO);
    nodes.nextAsked();
    server.close();
    assertThat(failure(pending)).isExactlyInstanceOf(BerthException.class);
    assertThat(failure(caller.send(SERVER, server.address(), HELLO)))
        .isInstanceOf(UnreachableException.class)
        .hasMessageContaining(server.address());

    nodes.open(SERVER, server.address(), DEFAULT, SECRET).serve(CompletableFuture::completedFuture);
    assertThat(await(caller.send(SERVER, server.address(), HELLO))).isEqualTo(HELLO);
  }

  @Test
  void closingSendsTheResponsesThatAreReady() throws Exception {
    Network server = nodes.manual(DEFAULT);
    CompletableFuture<Bytes> response = nodes.caller(DEFAULT).send(SERVER, server.address(), HELLO);
    nodes.nextAsked().response().complete(Bytes.of(new byte[300_000]));
    server.close();
    assertThat(await(response).length()).isEqualTo(300_000);
  }

  @Test
  void closingFailsOwnRequests() throws Exception {
    String address = nodes.manual(DEFAULT).address();
    Network caller = nodes.caller(DEFAULT);
    CompletableFuture<Bytes> pending = caller.send(SERVER, address, HELLO);
    nodes.nextAsked();
    caller.close();
    assertThat(failure(pending)).isExactlyInstanceOf(BerthException.class);
    assertThat(failure(caller.send(SERVER, address, HELLO)))
        .isInstanceOf(UnreachableException.class);
  }

  @Test
  void refusesOversizeMessagesAndCarriesOn() throws Exception {
    String address = nodes.manual(DEFAULT).address();
    Network caller = nodes.caller(DEFAULT);
    Bytes oversize = Bytes.of(new byte[Network.MAX_MESSAGE_BYTES + 1]);
    assertThat(failure(caller.send(SERVER, address, oversize)))
        .isInstanceOf(UnreachableException.class)
        .hasMessageContaining("limit");

    CompletableFuture<Bytes> first = caller.send(SERVER, address, HELLO);
    CompletableFuture<Bytes> second = caller.send(SERVER, address, HELLO);
    nodes.nextAsked().response().complete(oversize);
    nodes.nextAsked().response().complete(HELLO);
    assertThat(failure(first))
        .isExactlyInstanceOf(BerthException.class)
        .hasMessageContaining("limit");
    assertThat(await(second)).isEqualTo(HELLO);
  }

  @Test
  void aMalformedPeerAddressIsUnreachable() {
    assertThat(failure(nodes.caller(DEFAULT).send(SERVER, "a\nb", HELLO)))
        .isInstanceOf(UnreachableException.class)
        .hasMessageContaining("a\\x0ab");
  }

  @ParameterizedTest
  @CsvSource({
    "0.0.0.0, wildcard",
    "[::]:0, wildcard",
    "203.0.113.77, not an address of this machine",
    "'', is not HOST",
    "::1, is not HOST",
    "127.0.0.1:65536, is not HOST",
    "127.0.0.1:, is not HOST",
    "http://localhost, is not HOST"
  })
  void namesWhatIsWrongWithTheAdvertisedAddress(String advertise, String why) {
    assertThatThrownBy(() -> nodes.open(SERVER, advertise, DEFAULT, SECRET))
        .isInstanceOf(BerthException.class)
        .hasMessageContainingAll("--advertise", why);
  }

  @Test
  void namesAPortThatIsInUse() {
    String taken = nodes.echo(DEFAULT).address();
    assertThatThrownBy(() -> nodes.open(3, taken, DEFAULT, SECRET))
        .isInstanceOf(BerthException.class)
        .hasMessageContainingAll("--advertise", taken);
  }

  @ParameterizedTest
  @CsvSource({
    "[::1]:7, [::1], 7, true",
    "[fe80::1%eth0], [fe80::1%eth0], 0, true",
    "10.0.0.255:65535, 10.0.0.255, 65535, true",
    "10.0.0.256, 10.0.0.256, 0, false",
    "node-7.example:0, node-7.example, 0, false"
  })
  void parsesAddresses(String text, String host, int port, boolean literal) {
    assertThat(Address.parse(text)).isEqualTo(new Address(host, port, false));
    assertThat(Address.parse(text).isLiteral()).isEqualTo(literal);
  }
}
