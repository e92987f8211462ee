package dev.berth.lease;

import static dev.berth.lease.LeaseManager.NO_SESSION;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.BerthException;
import dev.berth.lease.LeaseManager.Ask;
import dev.berth.lease.LeaseManager.Grant;
import dev.berth.lease.LeaseManager.Lease;
import dev.berth.lease.LeaseManager.Member;
import dev.berth.lease.LeaseManager.Release;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.runtime.SystemScheduler;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** What every {@link LeaseManager} does, in real time. */
@Timeout(120)
public abstract class LeaseManagerContract {
  /** Outlasts any test, so that a loaded machine ends no session. */
  protected static final Duration LONG = Duration.ofSeconds(30);

  protected static final Duration SHORT = Duration.ofSeconds(1);
  protected static final List<DirectoryId> ONE = directories(0, 1);
  protected final Scheduler scheduler = new SystemScheduler();

  /** Returns one more node's way to this test's manager. A test uses a single period. */
  protected abstract LeaseManager connect(Duration period);

  /** A node that keeps track of its session. */
  protected final class Node {
    public final Peer peer;
    public final LeaseManager manager;
    public long session = NO_SESSION;
    public long validUntilNanos;
    private long sequence;

    public Node(long id, LeaseManager manager) {
      this.peer = new Peer(id, "127.0.0.1:" + id, "node " + id);
      this.manager = manager;
    }

    public CompletableFuture<Grant> start(List<DirectoryId> released, List<DirectoryId> wanted) {
      List<Release> releases = released.stream().map(id -> new Release(id, true)).toList();
      long askedNanos = scheduler.nanoTime();
      return manager
          .exchange(new Ask(peer, session, ++sequence, releases, wanted))
          .thenApply(
              grant -> {
                session = grant.session();
                validUntilNanos = askedNanos + grant.validFor().toNanos();
                return grant;
              });
    }

    public Grant exchange(List<DirectoryId> released, List<DirectoryId> wanted) {
      return scheduler.await(start(released, wanted));
    }

    public Grant renew() {
      return exchange(List.of(), List.of());
    }

    public List<Peer> want(List<DirectoryId> wanted) {
      return leaders(exchange(List.of(), wanted));
    }

    /** Asks until it leads them all. */
    public Grant takeOver(List<DirectoryId> wanted) {
      long deadlineNanos = scheduler.nanoTime() + SECONDS.toNanos(60);
      while (true) {
        Grant grant = exchange(List.of(), wanted);
        if (session != NO_SESSION && leaders(grant).stream().allMatch(peer::equals)) {
          return grant;
        }
        assertThat(deadlineNanos - scheduler.nanoTime()).as("time left to take over").isPositive();
        pause(Duration.ofMillis(20));
      }
    }

    public List<Member> members() {
      return scheduler.await(manager.members());
    }
  }

  protected Node node(long id, Duration period) {
    return new Node(id, connect(period));
  }

  protected void pause(Duration time) {
    scheduler.await(scheduler.sleep(time));
  }

  protected static List<Peer> leaders(Grant grant) {
    return grant.leases().stream().map(Lease::leader).toList();
  }

  protected static List<DirectoryId> directories(int from, int to) {
    return IntStream.range(from, to).mapToObj(i -> new DirectoryId(new ObjectId(7, 1), i)).toList();
  }

  @Test
  void theFirstToAskLeads() {
    Node a = node(1, LONG);
    Node b = node(2, LONG);
    Grant grant = a.exchange(List.of(), directories(1, 2));
    assertThat(grant.session()).isNotEqualTo(NO_SESSION);
    assertThat(grant.validFor()).isGreaterThan(LONG.dividedBy(2));
    assertThat(grant.unsettled()).isFalse();
    assertThat(b.want(directories(0, 3))).containsExactly(b.peer, a.peer, b.peer);
    assertThat(a.want(directories(0, 3))).containsExactly(b.peer, a.peer, b.peer);
    assertThat(a.session).isEqualTo(grant.session());
    assertThat(a.members()).containsExactlyInAnyOrder(new Member(a.peer, 1), new Member(b.peer, 2));
  }

  @Test
  void onlyTheHolderCanRelease() {
    Node a = node(1, LONG);
    Node b = node(2, LONG);
    a.want(ONE);
    assertThat(leaders(b.exchange(ONE, ONE))).containsExactly(a.peer);
    a.exchange(ONE, List.of());
    assertThat(b.want(ONE)).containsExactly(b.peer);
    assertThat(leaders(a.exchange(ONE, ONE))).containsExactly(b.peer);
  }

  @Test
  void releasesHappenFirstAndRepeatsAreHarmless() {
    Node a = node(1, LONG);
    List<DirectoryId> twice = List.of(ONE.get(0), ONE.get(0));
    a.want(ONE);
    assertThat(leaders(a.exchange(twice, twice))).containsExactly(a.peer, a.peer);
    assertThat(node(2, LONG).want(ONE)).containsExactly(a.peer);
  }

  @Test
  void aLateAskChangesNothing() {
    Node a = node(1, LONG);
    a.want(ONE);
    a.renew();
    for (long session : new long[] {a.session, NO_SESSION}) {
      Ask late = new Ask(a.peer, session, 1, List.of(new Release(ONE.get(0), true)), List.of());
      assertThatThrownBy(() -> scheduler.await(a.manager.exchange(late)))
          .isInstanceOf(BerthException.class);
    }
    assertThat(node(2, LONG).want(ONE)).containsExactly(a.peer);
  }

  @Test
  void aNewSessionEndsTheOldOne() {
    Node a = node(1, LONG);
    a.want(ONE);
    long old = a.session;
    a.session = NO_SESSION;
    assertThat(a.renew().session()).isNotIn(old, NO_SESSION);
    Node b = node(2, LONG);
    Grant grant = b.exchange(List.of(), ONE);
    assertThat(leaders(grant)).containsExactly(b.peer);
    assertThat(grant.unsettled()).isTrue();
    a.session = old;
    assertThat(a.renew()).isEqualTo(Grant.OVER);
  }

  @Test
  void afterLeavingNobodyWaits() {
    Node a = node(1, LONG);
    Node b = node(2, LONG);
    a.want(ONE);
    scheduler.await(a.manager.leave(1, a.session + 2));
    assertThat(b.want(ONE)).containsExactly(a.peer);
    scheduler.await(a.manager.leave(1, a.session));
    Grant grant = b.exchange(List.of(), ONE);
    assertThat(leaders(grant)).containsExactly(b.peer);
    assertThat(grant.unsettled()).isFalse();
    assertThat(a.members()).containsExactly(new Member(b.peer, 1));
    assertThat(a.renew()).isEqualTo(Grant.OVER);
  }

  @Test
  void aNodeThatStopsRenewingLosesItsLeasesButNotEarly() {
    Node a = node(1, SHORT);
    Node b = node(2, SHORT);
    b.renew();
    a.takeOver(ONE);
    assertThat(b.takeOver(ONE).unsettled()).isTrue();
    assertThat(scheduler.nanoTime() - a.validUntilNanos).isPositive();
    assertThat(b.renew().unsettled()).isTrue();
    assertThat(a.renew()).isEqualTo(Grant.OVER);
  }

  @Test
  void renewingKeepsLeasesBeyondThePeriod() {
    Duration period = Duration.ofSeconds(2);
    Node a = node(1, period);
    Node b = node(2, period);
    a.want(ONE);
    for (int i = 0; i < 16; i++) {
      assertThat(a.renew().validFor()).isPositive();
      assertThat(b.want(ONE)).containsExactly(a.peer);
      pause(period.dividedBy(8));
    }
  }

  @Test
  void racingBatchesAgreeOnEveryLeader() {
    List<DirectoryId> all = directories(0, 1000);
    List<Node> nodes = List.of(node(1, LONG), node(2, LONG), node(3, LONG));
    nodes.forEach(Node::renew);
    var grants = nodes.stream().map(node -> node.start(List.of(), all)).toList();
    List<Peer> first = leaders(scheduler.await(grants.get(0)));
    assertThat(first).hasSameSizeAs(all);
    grants.forEach(grant -> assertThat(leaders(scheduler.await(grant))).isEqualTo(first));
    assertThat(nodes.get(0).members().stream().mapToInt(Member::leases).sum()).isEqualTo(1000);
  }
}
