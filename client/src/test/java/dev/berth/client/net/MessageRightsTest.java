package dev.berth.client.net;

import static dev.berth.client.net.Limits.DEFAULT;
import static dev.berth.client.net.Nodes.SERVER;
import static dev.berth.client.net.Nodes.await;
import static dev.berth.client.net.Nodes.failure;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.client.FileLock;
import dev.berth.client.FileLock.Family;
import dev.berth.client.FileLock.Mode;
import dev.berth.client.protocol.Message;
import dev.berth.client.protocol.Peers;
import dev.berth.client.protocol.Request;
import dev.berth.client.protocol.Response;
import dev.berth.client.protocol.Wire;
import dev.berth.lease.Peer;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.SystemScheduler;
import java.lang.reflect.RecordComponent;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Every message, and every request that one can forward, as the sealed types list them. The right
 * to send any is to know the volume's secret.
 */
class MessageRightsTest {
  private static final Map<Class<?>, Object> SAMPLES =
      Map.ofEntries(
          Map.entry(boolean.class, false),
          Map.entry(int.class, 1),
          Map.entry(long.class, 1L),
          Map.entry(String.class, "a"),
          Map.entry(Bytes.class, Bytes.utf8("a")),
          Map.entry(Instant.class, Instant.EPOCH),
          Map.entry(Duration.class, Duration.ofSeconds(1)),
          Map.entry(FileLock.class, new FileLock(Family.FLOCK, 1, Mode.SHARED, 0, 1)),
          Map.entry(Optional.class, Optional.empty()),
          Map.entry(List.class, List.of()),
          Map.entry(Map.class, Map.of()),
          Map.entry(SortedMap.class, new TreeMap<>()));

  @RegisterExtension final Nodes nodes = new Nodes();

  static Stream<Named<Message<?>>> messages() {
    return Stream.concat(
        kindsOf(Message.class).map(kind -> named(kind, sample(kind, Request.class))),
        kindsOf(Request.class).map(kind -> named(kind, sample(Message.Forward.class, kind))));
  }

  @ParameterizedTest
  @MethodSource("messages")
  @SuppressWarnings("unchecked") // The handler gives the same response to any message.
  void reachesItsHandlerOnlyFromAMember(Message<?> message) throws Exception {
    Network server = nodes.open(SERVER, "127.0.0.1", DEFAULT, Nodes.SECRET);
    Peers peers = new Peers(new Peer(SERVER, server.address(), ""), server, new SystemScheduler());
    Queue<Message<?>> handled = new ConcurrentLinkedQueue<>();
    peers.onCommand(
        (Class<Message<Response.Ack>>) message.getClass(),
        arrived -> {
          handled.add(arrived);
          return Futures.done();
        });
    peers.serve();
    Bytes envelope = Wire.encode(Peers.Envelope.class, new Peers.Envelope(SERVER, message));

    Network ofAnotherVolume = nodes.open(3, "127.0.0.1", DEFAULT, Bytes.utf8("another secret"));
    assertThat(failure(ofAnotherVolume.send(SERVER, server.address(), envelope)))
        .hasMessageContaining("secret");
    try (RawPeer unproven = RawPeer.connect(server)) {
      unproven.greet();
      byte[] frame = unproven.frame(RawPeer.REQUEST, 1, envelope.toArray());
      // Zeros in place of its proof, and then a frame that is right in itself.
      unproven.write(ByteBuffer.allocate(Hmac.BYTES + frame.length).put(Hmac.BYTES, frame).array());
      assertThat(unproven.awaitHangUp()).isZero();
    }
    assertThat(handled).isEmpty();

    await(nodes.caller(DEFAULT).send(SERVER, server.address(), envelope));
    assertThat(handled).singleElement().hasSameClassAs(message);
  }

  private static Named<Message<?>> named(Class<?> kind, Object message) {
    return Named.of(kind.getSimpleName(), (Message<?>) message);
  }

  private static Stream<Class<?>> kindsOf(Class<?> type) {
    return type.isSealed()
        ? Stream.of(type.getPermittedSubclasses()).flatMap(MessageRightsTest::kindsOf).distinct()
        : Stream.of(type);
  }

  /** Makes a value of any type that can be sent, with that kind of request wherever one goes. */
  private static Object sample(Class<?> type, Class<?> request) {
    if (SAMPLES.containsKey(type)) {
      return SAMPLES.get(type);
    } else if (type.isEnum()) {
      return type.getEnumConstants()[0];
    } else if (type.isSealed()) {
      return sample(
          kindsOf(type == Request.class ? request : type).findFirst().orElseThrow(), request);
    }
    Class<?>[] parts =
        Stream.of(type.getRecordComponents()).map(RecordComponent::getType).toArray(Class[]::new);
    try {
      return type.getConstructor(parts)
          .newInstance(Stream.of(parts).map(part -> sample(part, request)).toArray());
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("add a sample of " + type, e);
    }
  }
}
