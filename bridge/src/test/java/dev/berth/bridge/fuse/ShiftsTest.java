package dev.berth.bridge.fuse;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collections;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class ShiftsTest {
  /** Stands for the end of the connection. */
  private static final CountDownLatch END = new CountDownLatch(0);

  /** Each request ends only when all that share its latch have begun. */
  private final BlockingQueue<CountDownLatch> requests = new LinkedBlockingQueue<>();

  private final Shifts shifts = new Shifts(() -> !requests.isEmpty(), this::work);

  private void work() {
    try {
      for (CountDownLatch next = requests.take(); next != END; next = requests.take()) {
        long startNanos = System.nanoTime();
        long turn = shifts.begin(startNanos);
        next.countDown();
        next.await();
        shifts.end(turn, startNanos);
      }
      requests.add(END);
    } catch (InterruptedException e) {
      throw new AssertionError(e);
    }
  }

  @AfterEach
  void end() {
    requests.add(END);
    shifts.stop();
  }

  @Test
  void requestsThatWaitForEachOtherAllGetAThreadWhateverCameBefore() throws InterruptedException {
    shifts.start();
    Random random = new Random(1);
    for (int round = 0; round < 100; round++) {
      int size = round % 2 == 0 ? 1 : 1 + random.nextInt(Shifts.MAX_THREADS);
      CountDownLatch together = new CountDownLatch(size);
      requests.addAll(Collections.nCopies(size, together));

      assertThat(together.await(30, TimeUnit.SECONDS)).as("round %s", round).isTrue();
      // Long enough, at times, for the crowd to be forgotten and the watcher to fall asleep.
      Thread.sleep(random.nextInt(30));
    }
  }
}
