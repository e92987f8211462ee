package dev.berth.client.net;

import static dev.berth.client.net.Limits.DEFAULT;
import static dev.berth.client.net.Nodes.HELLO;
import static dev.berth.client.net.Nodes.SERVER;
import static dev.berth.client.net.Nodes.await;
import static dev.berth.client.net.Nodes.failure;
import static dev.berth.client.net.RawPeer.REQUEST;
import static dev.berth.client.net.RawPeer.RESPONSE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.BerthException;
import dev.berth.Bytes;
import java.net.ServerSocket;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AuthenticationTest {
  /** No deadline passes in a test, so a hang-up is always the work of a check. */
  private static final Limits PATIENT =
      new Limits(Duration.ofHours(1), Duration.ofHours(1), 4, 16, 1 << 20);

  @RegisterExtension final Nodes nodes = new Nodes();
  private final Network server = nodes.manual(PATIENT);

  private RawPeer connect() throws Exception {
    return nodes.closing(RawPeer.connect(server));
  }

  /** The first request that reaches the handler from now on is an honest one. */
  private void assertNothingWasDelivered() throws Exception {
    Bytes honest = Bytes.utf8("honest");
    var response = nodes.caller(DEFAULT).send(SERVER, server.address(), honest);
    Nodes.Asked asked = nodes.nextAsked();
    assertThat(asked.request()).isEqualTo(honest);
    asked.response().complete(HELLO);
    assertThat(await(response)).isEqualTo(HELLO);
  }

  @Test
  void aCallerWithAnotherSecretIsToldSo() throws Exception {
    Network caller = nodes.open(2, "127.0.0.1", DEFAULT, Bytes.utf8("another volume"));
    assertThat(failure(caller.send(SERVER, server.address(), HELLO)))
        .isInstanceOf(UnreachableException.class)
        .hasMessageContaining("secret");
    assertNothingWasDelivered();
  }

  @Test
  void aRequestForAnotherNodeIsNotDelivered() throws Exception {
    assertThat(failure(nodes.caller(DEFAULT).send(SERVER + 1, server.address(), HELLO)))
        .isInstanceOf(UnreachableException.class)
        .hasMessageContaining("another node");
    assertNothingWasDelivered();
  }

  @Test
  void aCallerNamesBothVersions() throws Exception {
    ServerSocket listener = nodes.closing(RawPeer.listen());
    var response =
        nodes.caller(DEFAULT).send(SERVER, "127.0.0.1:" + listener.getLocalPort(), HELLO);
    nodes.closing(RawPeer.accept(listener)).write(RawPeer.hello(7));
    assertThat(failure(response))
        .isInstanceOf(UnreachableException.class)
        .hasMessageContainingAll("version 7", "version 1");
  }

  @Test
  void aListenerTellsAnotherVersionItsOwnAndNothingMore() throws Exception {
    RawPeer peer = connect();
    peer.write(RawPeer.hello(7));
    assertThat(ByteBuffer.wrap(peer.read(48)).getInt(4)).isEqualTo(1);
    assertThat(peer.awaitHangUp()).isZero();
  }

  @Test
  void theListenersOwnProofDoesNotAdmitACaller() throws Exception {
    RawPeer peer = connect();
    peer.write(peer.greet());
    assertThat(peer.awaitHangUp()).isZero();
  }

  @Test
  void aProofFromAnotherConnectionIsRefused() throws Exception {
    byte[] recorded = connect().call().derive("caller proof");
    RawPeer peer = connect();
    peer.greet();
    peer.write(recorded);
    assertThat(peer.awaitHangUp()).isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {3, 4, 12, 13, 49})
  void anAlteredRequestEndsTheConnection(int index) throws Exception {
    RawPeer peer = connect().call();
    byte[] frame = peer.frame(REQUEST, 1, HELLO.toArray());
    frame[index] ^= (byte) (index == 4 ? RawPeer.PING : 1);
    peer.write(frame);
    assertThat(peer.awaitHangUp()).isZero();
    assertNothingWasDelivered();
  }

  @Test
  void anAlteredResponseFailsItsRequest() throws Exception {
    ServerSocket listener = nodes.closing(RawPeer.listen());
    var response =
        nodes.caller(DEFAULT).send(SERVER, "127.0.0.1:" + listener.getLocalPort(), HELLO);
    RawPeer peer = nodes.closing(RawPeer.accept(listener)).answer();
    byte[] frame =
        peer.frame(RESPONSE, ByteBuffer.wrap(peer.readFrame()).getLong(5), HELLO.toArray());
    frame[13] ^= 1;
    peer.write(frame);
    assertThat(failure(response))
        .isExactlyInstanceOf(BerthException.class)
        .hasMessageContaining("altered");
  }

  @Test
  void aReflectedFrameFailsItsMac() throws Exception {
    ServerSocket listener = nodes.closing(RawPeer.listen());
    var response =
        nodes.caller(DEFAULT).send(SERVER, "127.0.0.1:" + listener.getLocalPort(), HELLO);
    RawPeer peer = nodes.closing(RawPeer.accept(listener)).answer();
    peer.write(peer.readFrame());
    assertThat(failure(response)).hasMessageContaining("altered");
  }

  @Test
  void aReplayedRequestIsDeliveredOnce() throws Exception {
    RawPeer peer = connect().call();
    byte[] frame = peer.frame(REQUEST, 1, HELLO.toArray());
    peer.write(frame);
    assertThat(nodes.nextAsked().request()).isEqualTo(HELLO);
    peer.write(frame);
    assertThat(peer.awaitHangUp()).isZero();

    RawPeer another = connect().call();
    another.write(frame);
    assertThat(another.awaitHangUp()).isZero();
    assertNothingWasDelivered();
  }

  @ParameterizedTest
  @ValueSource(ints = {Network.MAX_MESSAGE_BYTES + 1, Integer.MAX_VALUE, -1})
  void anOversizeFrameIsRefusedAtItsHeader(int length) throws Exception {
    RawPeer peer = connect().call();
    peer.write(ByteBuffer.allocate(13).putInt(length).array());
    assertThat(peer.awaitHangUp()).isZero();
    assertNothingWasDelivered();
  }

  @Test
  void garbageGetsNoAnswer() throws Exception {
    Random random = new Random(1);
    for (int i = 0; i < 20; i++) {
      byte[] garbage = new byte[48 + random.nextInt(4000)];
      random.nextBytes(garbage);
      RawPeer peer = connect();
      peer.write(garbage);
      assertThat(peer.awaitHangUp()).isZero();
    }
    assertNothingWasDelivered();
  }

  @Test
  void silentStrangersMakeRoomForAPeer() throws Exception {
    RawPeer oldest = connect();
    for (int i = 0; i < PATIENT.strangers(); i++) {
      connect();
    }
    assertThat(oldest.awaitHangUp()).isZero();
    assertNothingWasDelivered();
  }
}
