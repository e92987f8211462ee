package dev.berth.lease.zookeeper;

import static dev.berth.lease.LeaseManager.NO_SESSION;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.BerthException;
import dev.berth.lease.LeaseManager;
import dev.berth.lease.LeaseManager.Grant;
import dev.berth.lease.LeaseManager.Member;
import dev.berth.lease.LeaseManagerContract;
import dev.berth.lease.LeaseService;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Futures;
import java.io.File;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import org.apache.curator.test.InstanceSpec;
import org.apache.curator.test.TestingServer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ZooKeeperLeasesTest extends LeaseManagerContract {
  private static TestingServer server;

  private final String volume = UUID.randomUUID().toString();
  private final List<LeaseService> services = new ArrayList<>();

  @BeforeAll
  static void startServer(@TempDir File data) throws Exception {
    Map<String, Object> settings =
        Map.of("clientPortAddress", "127.0.0.1", "maxSessionTimeout", "60000");
    server =
        new TestingServer(
            new InstanceSpec(data, -1, -1, -1, false, -1, 100, -1, settings, "127.0.0.1"), true);
  }

  @AfterAll
  static void stopServer() throws Exception {
    server.close();
  }

  @AfterEach
  void disconnect() {
    scheduler.await(Futures.all(services.stream().map(LeaseService::close).toList()));
  }

  @Override
  protected LeaseManager connect(Duration period) {
    return connect(server.getPort(), volume, period);
  }

  private LeaseService connect(int port, String volumeId, Duration period) {
    String url = "zk://127.0.0.1:" + port + "/site/berth";
    LeaseService service = ZooKeeperLeases.connect(url, volumeId, period, scheduler);
    services.add(service);
    return service;
  }

  @Test
  void volumesDoNotMeet() {
    node(1, LONG).want(ONE);
    Node other = new Node(2, connect(server.getPort(), volume + "-other", LONG));
    assertThat(other.members()).isEmpty();
    assertThat(other.want(ONE)).containsExactly(other.peer);
  }

  @Test
  void leasesSurviveARestartOfTheServer() throws Exception {
    Node a = node(1, LONG);
    a.want(ONE);
    long session = a.session;
    server.stop();
    var during = a.start(List.of(), directories(1, 2));
    server.restart();
    assertThat(scheduler.await(during).session()).isEqualTo(session);
    assertThat(node(2, LONG).want(directories(0, 2))).containsExactly(a.peer, a.peer);
  }

  @Test
  void aNodeThatIsCutOffLosesItsLeasesAndLearnsOfIt() throws Exception {
    try (Relay relay = new Relay(server.getPort())) {
      Node a = new Node(1, connect(relay.port(), volume, SHORT));
      Node b = node(2, SHORT);
      a.takeOver(ONE);
      relay.cut = true;
      var unanswered = a.start(List.of(), ONE);
      assertThat(b.takeOver(ONE).unsettled()).isTrue();
      assertThat(scheduler.await(unanswered)).isEqualTo(Grant.OVER);
      relay.cut = false;
      assertThat(a.want(directories(1, 2))).containsExactly(a.peer);
    }
  }

  @Test
  void aSessionThatCuratorReplacedIsOver() throws Exception {
    Node a = node(1, LONG);
    a.want(ONE);
    expire(a.session);
    assertThat(a.exchange(List.of(), directories(0, 2))).isEqualTo(Grant.OVER);
    Node b = node(2, LONG);
    assertThat(b.want(directories(0, 2))).containsExactly(b.peer, b.peer);
    assertThat(a.renew().session()).isNotEqualTo(NO_SESSION);
  }

  /** Ends a session on the server, as its timeout would. */
  private static void expire(long session) throws Exception {
    MBeanServer beans = ManagementFactory.getPlatformMBeanServer();
    String pattern = "org.apache.ZooKeeperService:name3=0x" + Long.toHexString(session) + ",*";
    Set<ObjectName> connections = beans.queryNames(new ObjectName(pattern), null);
    assertThat(connections).hasSize(1);
    beans.invoke(connections.iterator().next(), "terminateSession", null, null);
  }

  @Test
  void aNewSessionWaitsForAnOldOneThatCouldNotBeClosed() throws Exception {
    try (Relay relay = new Relay(server.getPort())) {
      Node before = new Node(1, connect(relay.port(), volume, SHORT));
      before.takeOver(ONE);
      relay.cut = true;
      Node after = node(1, LONG);
      assertThat(after.want(ONE)).containsExactly(after.peer);
      assertThat(scheduler.nanoTime() - before.validUntilNanos).isPositive();
      assertThat(node(2, LONG).want(ONE)).containsExactly(after.peer);
    }
  }

  @Test
  void aBatchSurvivesALostConnection() throws Exception {
    try (Relay relay = new Relay(server.getPort())) {
      Node a = new Node(1, connect(relay.port(), volume, LONG));
      Node b = node(2, LONG);
      List<DirectoryId> all = directories(0, 500);
      a.renew();
      relay.breakAfter(10_000);
      assertThat(a.want(all)).hasSize(500).containsOnly(a.peer);
      assertThat(relay.breaks).hasValue(1);

      // The reads of this release pass, and the answers to its deletes are lost.
      relay.breakAfter(500 * 135);
      var releasing = a.start(all, List.of());
      b.takeOver(ONE);
      scheduler.await(releasing);
      assertThat(relay.breaks).hasValue(2);
      assertThat(a.want(ONE)).containsExactly(b.peer);
      assertThat(b.want(all)).containsOnly(b.peer);
      assertThat(a.members())
          .containsExactlyInAnyOrder(new Member(a.peer, 0), new Member(b.peer, 500));
    }
  }

  @Test
  void refusesMoreLeasesThanASessionCanEndWith() {
    Node a = node(1, LONG);
    a.want(ONE);
    assertThatThrownBy(() -> a.want(directories(0, 20_000)))
        .isInstanceOf(BerthException.class)
        .hasMessageContaining("at most 9900 directories");
    assertThat(a.want(ONE)).containsExactly(a.peer);
    assertThat(a.members()).containsExactly(new Member(a.peer, 1));
  }

  @Test
  void refusesAPeriodThatTheServerWouldCutShort() {
    assertThatThrownBy(node(1, Duration.ofMinutes(1))::renew)
        .isInstanceOf(BerthException.class)
        .hasMessageContainingAll("maxSessionTimeout", "60000", "90000");
  }

  @Test
  void namesAnEnsembleThatDoesNotAnswer() throws Exception {
    try (Relay relay = new Relay(server.getPort())) {
      relay.cut = true;
      assertThatThrownBy(new Node(1, connect(relay.port(), volume, SHORT))::renew)
          .isInstanceOf(BerthException.class)
          .hasMessageContainingAll("zk://127.0.0.1:" + relay.port(), "did not answer in 5 s");
    }
  }
}
