package dev.berth.bridge.nfs.rpc;

import static dev.berth.bridge.nfs.rpc.RpcClient.encode;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.BerthException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class RpcServerTest {
  private static final int PROGRAM = 77;
  private static final int ECHO = 1;
  private static final int COUNT = 2;
  private static final int WAIT_AND_COUNT = 3;
  private static final int LARGE = 4;
  private static final int BREAK = 5;
  private static final int MAX_RECORD = 4096;
  private static final Duration LONG = Duration.ofMinutes(5);

  private final AtomicInteger runs = new AtomicInteger();
  private final Semaphore entered = new Semaphore(0);
  private final CompletableFuture<Void> gate = new CompletableFuture<>();
  private final List<RpcClient> clients = new ArrayList<>();
  private RpcServer server = start(16, LONG);

  private final class Sample implements Program {
    @Override
    public int number() {
      return PROGRAM;
    }

    @Override
    public int version() {
      return 3;
    }

    @Override
    public int lastProcedure() {
      return BREAK;
    }

    @Override
    public boolean isIdempotent(Call call) {
      return call.procedure() != COUNT && call.procedure() != WAIT_AND_COUNT;
    }

    @Override
    public int maxReplyBytes(Call call) {
      return SMALL_REPLY_BYTES + (call.procedure() == LARGE ? 1 << 20 : 0);
    }

    @Override
    public void serve(Call call, XdrWriter results) {
      switch (call.procedure()) {
        case ECHO -> results.opaque(call.arguments().opaque());
        case COUNT -> results.u32(runs.incrementAndGet());
        case WAIT_AND_COUNT -> {
          entered.release();
          gate.join();
          results.u32(runs.incrementAndGet());
        }
        case LARGE -> results.u32(runs.incrementAndGet()).opaque(new byte[1 << 20]);
        default -> throw new IllegalStateException("a bug");
      }
    }
  }

  @AfterEach
  void stop() {
    gate.complete(null);
    clients.forEach(RpcClient::close);
    server.close();
  }

  @Test
  void refusesWhatItDoesNotServe() {
    RpcClient client = connect();
    assertThat(client.call(PROGRAM, 3, 0).words()).containsExactly(0, 0, 0, 0);
    assertThat(client.call(78, 3, 0).words()).containsExactly(0, 0, 0, 1);
    assertThat(client.call(PROGRAM, 4, 0).words()).containsExactly(0, 0, 0, 2, 3, 3);
    assertThat(client.call(PROGRAM, 3, 6).words()).containsExactly(0, 0, 0, 3);
    assertThat(client.call(PROGRAM, 3, -1).words()).containsExactly(0, 0, 0, 3);
    assertThat(client.call(PROGRAM, 3, ECHO, -1).words()).containsExactly(0, 0, 0, 4);
    assertThat(client.call(PROGRAM, 3, BREAK).words()).containsExactly(0, 0, 0, 5);
    assertThat(client.exchange(encode(1, 0, 3, PROGRAM)).words()).containsExactly(1, 0, 2, 2);
    assertEchoes(client);
  }

  @Test
  void refusesCredentialsThatAreMalformedOrOfAnotherKind() {
    RpcClient client = connect();
    client.use(List.of(6, new byte[20]));
    assertThat(client.call(PROGRAM, 3, 0).words()).containsExactly(1, 1, 2);
    client.use(List.of(1, new byte[8]));
    assertThat(client.call(PROGRAM, 3, 0).words()).containsExactly(1, 1, 1);
    client.use(RpcClient.credential(1, 1, Collections.nCopies(17, 1).toArray(Integer[]::new)));
    assertThat(client.call(PROGRAM, 3, 0).words()).containsExactly(1, 1, 1);
    client.use(RpcClient.credential(1, 1, Collections.nCopies(16, 1).toArray(Integer[]::new)));
    assertEchoes(client);
  }

  @Test
  void joinsFragments() {
    RpcClient client = connect();
    byte[] call = client.message(9, PROGRAM, 3, ECHO, "in pieces");
    client.sendFragment(Arrays.copyOf(call, 5), false);
    client.sendFragment(new byte[0], false);
    client.sendFragment(Arrays.copyOfRange(call, 5, call.length), true);
    assertThat(client.receive().results().text()).isEqualTo("in pieces");
  }

  @Test
  void endsAConnectionThatSendsTooMuchOrNoCall() {
    RpcClient huge = connect();
    huge.sendRaw(encode(Integer.MIN_VALUE | (MAX_RECORD + 1)));
    RpcClient growing = connect();
    growing.sendFragment(new byte[MAX_RECORD], false);
    growing.sendRaw(encode(1));
    RpcClient replying = connect();
    replying.send(encode(1, 1, 0));
    RpcClient empty = connect();
    empty.send(new byte[0]);
    assertThat(List.of(huge, growing, replying, empty)).allMatch(RpcClient::isEnded);
    assertEchoes(connect());
  }

  @Test
  void aSlowCallHoldsUpNoOther() {
    RpcClient client = connect();
    client.send(client.message(1, PROGRAM, 3, WAIT_AND_COUNT));
    assertEchoes(client);
    gate.complete(null);
    assertThat(client.receive().xid).isEqualTo(1);
  }

  @Test
  void aRepeatedCallGetsItsFirstReplyOnANewConnection() {
    byte[] call = connect().message(1, PROGRAM, 3, COUNT, "a");
    assertThat(connect().exchange(call).results().u32()).isEqualTo(1);
    assertThat(connect().exchange(call).results().u32()).isEqualTo(1);

    RpcClient other = connect();
    assertThat(other.exchange(other.message(1, PROGRAM, 3, COUNT, "b")).results().u32())
        .isEqualTo(2);
    other.use(RpcClient.credential(5, 5));
    assertThat(other.exchange(other.message(1, PROGRAM, 3, COUNT, "a")).results().u32())
        .isEqualTo(3);
    try (RpcClient elsewhere = new RpcClient(server.address(), "127.0.0.2")) {
      assertThat(elsewhere.exchange(call).results().u32()).isEqualTo(4);
    }
  }

  @Test
  void aRepeatedCallWaitsForItsFirstRun() throws InterruptedException {
    RpcClient first = connect();
    byte[] call = first.message(-1, PROGRAM, 3, WAIT_AND_COUNT);
    first.send(call);
    entered.acquire();
    first.close();
    RpcClient second = connect();
    second.send(call);
    assertEchoes(second);
    gate.complete(null);
    assertThat(second.receive().results().u32()).isEqualTo(1);
    assertThat(entered.availablePermits()).isZero();
  }

  @Test
  void repliesAreForgottenByAgeAndByNumberButNotWhileUnderWay() {
    AtomicLong now = new AtomicLong();
    ReplyCache cache = new ReplyCache(now::get);
    CompletableFuture<XdrWriter> underWay = cache.once(callWith(0), CompletableFuture::new);
    CompletableFuture<XdrWriter> first = finished(cache, 1);
    CompletableFuture<XdrWriter> last = first;
    for (int xid = 2; xid <= ReplyCache.MAX_REPLIES + 1; xid++) {
      last = finished(cache, xid);
    }
    assertThat(finished(cache, 1)).isNotSameAs(first);
    assertThat(finished(cache, ReplyCache.MAX_REPLIES + 1)).isSameAs(last);
    now.set(ReplyCache.LIFETIME.toNanos());
    assertThat(finished(cache, ReplyCache.MAX_REPLIES + 1)).isNotSameAs(last);
    assertThat(finished(cache, 0)).isSameAs(underWay);
  }

  @Test
  void aClientThatReadsNoRepliesIsHeldBackAndOthersGoOn() {
    RpcClient deaf = connect();
    for (int xid = 0; xid < 200; xid++) {
      deaf.send(deaf.message(xid, PROGRAM, 3, LARGE));
    }
    RpcClient other = connect();
    for (int i = 0; i < 40; i++) {
      assertThat(other.call(PROGRAM, 3, LARGE).results().remaining()).isGreaterThan(1 << 20);
    }
    assertThat(runs.get()).isLessThan(40 + 50);
    for (int xid = 0; xid < 200; xid++) {
      deaf.receive().results();
    }
  }

  @Test
  void stalledClientsAreCutOffAndGiveTheirMemoryBack() {
    server.close();
    server = start(16, Duration.ofMillis(300));
    RpcClient idle = connect();
    RpcClient halfway = connect();
    halfway.sendRaw(encode(Integer.MIN_VALUE | 100, 1));
    for (int i = 0; i < 5; i++) {
      RpcClient deaf = connect();
      for (int xid = 0; xid < 40; xid++) {
        deaf.send(deaf.message(xid, PROGRAM, 3, LARGE));
      }
    }
    assertThat(halfway.isEnded()).isTrue();
    for (int i = 0; i < 40; i++) {
      assertEchoes(idle);
    }
  }

  @Test
  void oneConnectionTooManyEndsTheQuietest() {
    server.close();
    server = start(2, LONG);
    RpcClient busy = connect();
    RpcClient quiet = connect();
    assertEchoes(quiet);
    assertEchoes(busy);
    assertEchoes(connect());
    assertThat(quiet.isEnded()).isTrue();
    assertEchoes(busy);
  }

  @Test
  void closingAnswersTheCallsUnderWay() throws Exception {
    RpcClient client = connect();
    RpcClient idle = connect();
    assertEchoes(idle);
    client.send(client.message(1, PROGRAM, 3, WAIT_AND_COUNT));
    entered.acquire();
    CompletableFuture<Void> closed = CompletableFuture.runAsync(server::close);
    assertThat(idle.isEnded()).isTrue();
    assertThat(closed).isNotDone();
    gate.complete(null);
    assertThat(client.receive().results().u32()).isEqualTo(1);
    closed.get(60, SECONDS);
  }

  @Test
  void aPortInUseIsNamed() {
    assertThatThrownBy(() -> RpcServer.start(server.address(), List.of(), new Limits(1, 1, LONG)))
        .isInstanceOf(BerthException.class)
        .hasMessageContaining("cannot listen on localhost:" + server.address().getPort());
  }

  private RpcServer start(int connections, Duration patience) {
    return RpcServer.start(
        new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
        List.of(new Sample()),
        new Limits(MAX_RECORD, connections, patience));
  }

  private RpcClient connect() {
    RpcClient client = new RpcClient(server.address());
    clients.add(client);
    return client;
  }

  private static void assertEchoes(RpcClient client) {
    assertThat(client.call(PROGRAM, 3, ECHO, "hello").results().text()).isEqualTo("hello");
  }

  private CompletableFuture<XdrWriter> finished(ReplyCache cache, int xid) {
    return cache.once(callWith(xid), () -> CompletableFuture.completedFuture(new XdrWriter()));
  }

  private Call callWith(int xid) {
    return new Call(server.address(), xid, COUNT, Optional.empty(), ByteBuffer.allocate(0));
  }
}
