package dev.berth.blackbox.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.blackbox.CephBucket;
import dev.berth.blackbox.Program;
import dev.berth.blackbox.Running;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Kills and stalls three nodes under load, and then holds the volume against all that they
 * acknowledged. The times are printed, not judged. It takes {@code -Drounds=50}, {@code
 * -DleaseSeconds=5}, and {@code -Dseed=N} for the same faults again.
 */
@Tag("external")
class FailoverTest {
  private static final int NODES = 3;
  private static final int ROUNDS = Integer.getInteger("rounds", 4);
  private static final Duration LEASE = Duration.ofSeconds(Integer.getInteger("leaseSeconds", 2));
  private static final long SEED = Long.getLong("seed", 1);
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  /** Every four rounds have each of these once. */
  private record Fault(boolean kill, boolean ofManager) {
    @Override
    public String toString() {
      return (kill ? "KILL " : "STOP ") + (ofManager ? "manager" : "leader");
    }
  }

  @AutoClose private final CephBucket bucket = new CephBucket();
  @TempDir Path directory;

  private final Random random = new Random(SEED);
  private final Ledger ledger = new Ledger();
  private final AtomicReferenceArray<Node> nodes = new AtomicReferenceArray<>(NODES);

  private final List<Writer> owners = new ArrayList<>();
  private final List<List<Writer>> sharers = new ArrayList<>();
  private final List<Writer> writers = new ArrayList<>();

  @AfterEach
  void stopAll() {
    writers.forEach(Writer::stop);
    IntStream.range(0, NODES).mapToObj(nodes::get).filter(Objects::nonNull).forEach(Node::close);
  }

  @Test
  void nothingAcknowledgedIsLost() throws IOException, InterruptedException {
    for (int i = 0; i < NODES; i++) {
      start(i);
    }
    startLoad();
    awaitAcks(writers, System.nanoTime());
    System.out.printf("seed %d, lease period %d s%n", SEED, LEASE.toSeconds());
    System.out.println("round  fault         resumed_ms  shared_ms  others_gap_ms");
    List<Fault> faults = new ArrayList<>();
    for (int round = 1; round <= ROUNDS; round++) {
      if (faults.isEmpty()) {
        IntStream.range(0, 4).forEach(kind -> faults.add(new Fault(kind < 2, kind % 2 == 0)));
      }
      awaitAcks(writers, System.nanoTime());
      LockSupport.parkNanos(random.nextLong(LEASE.toNanos() / 2));
      inject(round, faults.remove(random.nextInt(faults.size())));
    }
    awaitAcks(writers, System.nanoTime());
    writers.forEach(Writer::stop);
    for (Writer writer : writers) {
      writer.join();
      System.out.println(writer.summary());
    }

    List<String> keys = keys(nodes.get(0));
    assertThat(ledger.breaches(keys)).as("seed %d", SEED).isEmpty();
    // A node that starts after all have been killed knows only what is in the bucket.
    stopAll();
    start(0);
    Node fresh = nodes.get(0);
    assertThat(keys(fresh)).isEqualTo(keys);
    assertThat(
            keys.parallelStream()
                .filter(key -> !Arrays.equals(fresh.get(Writer.BUCKET, key), Ledger.content(key))))
        .as("files with wrong bytes")
        .isEmpty();
    System.out.printf("%d acknowledged files are in place%n", ledger.acknowledgedFiles());
  }

  private void startLoad() throws IOException, InterruptedException {
    nodes.get(0).fs("POST", Writer.pathOf("shared?op=mkdir&parents"), new byte[0]);
    for (int i = 0; i < NODES; i++) {
      int index = i;
      String own = "own" + i;
      String outbox = "outbox" + i;
      nodes.get(i).fs("POST", Writer.pathOf(own + "?op=mkdir"), new byte[0]);
      nodes.get(i).fs("POST", Writer.pathOf(outbox + "?op=mkdir"), new byte[0]);
      owners.add(new Writer(ledger, () -> nodes.get(index), own, List.of(own)));

      sharers.add(
          List.of(
              new Writer(ledger, () -> nodes.get(index), "shared" + i, List.of("shared")),
              new Writer(
                  ledger, () -> nodes.get(index), "moved" + i, List.of(outbox, "shared", outbox))));
    }
    writers.addAll(owners);
    sharers.forEach(writers::addAll);
  }

  private void inject(int round, Fault fault) throws InterruptedException {
    int manager = manager();
    int victim = (manager + (fault.ofManager() ? 0 : 1 + random.nextInt(NODES - 1))) % NODES;
    Node heir = nodes.get((victim + 1) % NODES);
    Running process = nodes.get(victim).process;
    long faultNanos = System.nanoTime();
    if (fault.kill()) {
      nodes.get(victim).close();
    } else {
      process.signal("STOP");
    }

    // Clients stay with their node, so that a stalled one wakes with requests under way. A new
    // one takes up the victim's prefix.
    Writer probe = new Writer(ledger, () -> heir, "probe" + round, List.of("own" + victim));
    writers.add(probe);
    List<Writer> others = new ArrayList<>(owners);
    others.remove(victim);
    awaitAcks(List.of(probe), faultNanos);
    long resumedNanos = probe.firstAckSentAfter(faultNanos).orElseThrow();
    awaitAcks(others, resumedNanos);
    List<Writer> sharing = new ArrayList<>();
    IntStream.range(0, NODES).filter(i -> i != victim).forEach(i -> sharing.addAll(sharers.get(i)));
    awaitAcks(sharing, faultNanos);
    long sharedNanos =
        sharing.stream()
            .mapToLong(writer -> writer.firstAckSentAfter(faultNanos).orElseThrow())
            .max()
            .orElseThrow();
    long endNanos = System.nanoTime();
    System.out.printf(
        "%5d  %-12s  %10d  %9d  %13d%n",
        round,
        fault,
        Duration.ofNanos(resumedNanos - faultNanos).toMillis(),
        Duration.ofNanos(sharedNanos - faultNanos).toMillis(),
        others.stream()
            .mapToLong(other -> other.longestGap(faultNanos, endNanos).toMillis())
            .max()
            .orElseThrow());

    if (fault.kill()) {
      start(victim);
    } else {
      process.signal("CONT");
    }
    probe.stop();
    probe.join();
    writers.remove(probe);
  }

  private int manager() {
    for (int tries = 0; tries < 5; tries++) {
      String manager =
          berth().run("status", "--json", "--interval", "1ms").json().path("manager").asText();
      for (int i = 0; i < NODES; i++) {
        if (nodes.get(i).isNamedIn(manager)) {
          return i;
        }
      }
    }
    throw new AssertionError("none of the nodes manages the leases");
  }

  private void start(int index) {
    nodes.set(index, new Node(berth()));
  }

  private Program berth() {
    return Program.berth(directory)
        .withVariables(bucket.variables())
        .withArguments("--lease-period", LEASE.toSeconds() + "s");
  }

  /** Lists the files. An empty directory is a key too. */
  private static List<String> keys(Node node) {
    return node.keys(Writer.BUCKET).stream().filter(key -> !key.endsWith("/")).toList();
  }

  private static void awaitAcks(List<Writer> writers, long sentAfterNanos) {
    for (Writer writer : writers) {
      while (writer.firstAckSentAfter(sentAfterNanos).isEmpty()) {
        assertThat(Duration.ofNanos(System.nanoTime() - sentAfterNanos))
            .as("the wait for %s, seed %d", writer, SEED)
            .isLessThan(PATIENCE);
        LockSupport.parkNanos(Duration.ofMillis(20).toNanos());
      }
    }
  }
}
