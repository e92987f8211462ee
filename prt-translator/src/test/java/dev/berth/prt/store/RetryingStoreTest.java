package dev.berth.prt.store;

import static dev.berth.prt.store.StoreTesting.assertFails;
import static dev.berth.prt.store.StoreTesting.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.prt.runtime.SeededScheduler;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class RetryingStoreTest {
  private static final Duration PATIENCE = Duration.ofSeconds(60);

  /** A store in virtual time whose first attempts fail. */
  private static final class Rig {
    final SeededScheduler scheduler;
    final List<Long> attemptMillis = new ArrayList<>();
    final CountingStore counts = new CountingStore(new MemoryStore(this::attempt));
    final ObjectStore store;
    final int failures;
    BerthException failure = new TransientStoreException("HTTP 503", null);

    Rig(long seed, int failures) {
      this.failures = failures;
      scheduler = new SeededScheduler(seed);
      store = new RetryingStore(counts, scheduler, PATIENCE);
    }

    private void attempt(Runnable request) {
      attemptMillis.add(scheduler.nanoTime() / 1_000_000);
      if (attemptMillis.size() <= failures) {
        throw failure;
      }
      request.run();
    }
  }

  private static List<Long> attemptMillis(long seed) {
    Rig rig = new Rig(seed, 12);
    assertThat(rig.scheduler.await(rig.store.putIfAbsent("k", bytes("v")))).isTrue();
    return rig.attemptMillis;
  }

  @Test
  void pausesDoubleUpToFiveSeconds() {
    List<Long> times = attemptMillis(1);

    assertThat(times).hasSize(13);
    for (int i = 0; i < 12; i++) {
      long ceiling = Math.min(50L << i, 5000);
      assertThat(times.get(i + 1) - times.get(i)).isBetween(ceiling / 2, ceiling);
    }
  }

  @Test
  void jitterFollowsTheSeed() {
    assertThat(attemptMillis(1)).isEqualTo(attemptMillis(1)).isNotEqualTo(attemptMillis(2));
  }

  @Test
  void givesUpWhenItsPatienceEnds() {
    Rig rig = new Rig(1, Integer.MAX_VALUE);
    var read = rig.store.get("d/1");
    rig.scheduler.advance(PATIENCE.plusMillis(1));

    assertFails(read, Errno.EIO).contains("the store memory", "GET d/1", "HTTP 503");
    assertThat(rig.attemptMillis).last().isEqualTo(PATIENCE.toMillis());
  }

  @Test
  void passesOnAPermanentErrorAtOnce() {
    Rig rig = new Rig(1, 1);
    rig.failure = new BerthException(Errno.ENOSPC, "full");

    assertFails(rig.store.put("d/1", List.of()), Errno.ENOSPC).isEqualTo("full");
    assertThat(rig.attemptMillis).hasSize(1);
  }

  @Test
  void stopsOnceClosed() {
    Rig rig = new Rig(1, 1);
    var listing = rig.store.list("j/", "", 1);
    rig.store.close();
    rig.scheduler.advance(Duration.ofSeconds(1));

    assertFails(listing, Errno.EIO).contains("LIST j/");
    assertThat(rig.attemptMillis).hasSize(1);
  }

  @Test
  void everyAttemptIsCountedAndEveryByteOnce() {
    Rig rig = new Rig(1, 2);
    rig.scheduler.await(rig.store.put("d/1", List.of(bytes("abc"), bytes("de"))));
    rig.scheduler.await(rig.store.putIfAbsent("d/1", bytes("refused")));
    rig.scheduler.await(rig.store.putIfAbsent("d/2", bytes("f")));
    rig.scheduler.await(rig.store.get("d/1", 3, 100));
    rig.scheduler.await(rig.store.get("d/1"));

    assertThat(rig.counts.requests()).isEqualTo(7);
    assertThat(rig.counts.bytesWritten()).isEqualTo(6);
    assertThat(rig.counts.bytesRead()).isEqualTo(7);
  }
}
