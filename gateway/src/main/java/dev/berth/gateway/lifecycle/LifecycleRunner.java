package dev.berth.gateway.lifecycle;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Credentials;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.client.serving.ServedVolume;
import dev.berth.gateway.keys.Buckets;
import dev.berth.gateway.uploads.Uploads;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Applies every bucket's lifecycle rules on a thread of its own: soon after it starts, and then
 * each midnight UTC. Any number of nodes may run one. It keeps no state, so a pass that finds
 * nothing due writes nothing.
 */
public final class LifecycleRunner implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(LifecycleRunner.class);
  private static final int BATCH = 1000;

  /** Five minutes of a real day. */
  private static final int FIRST_DELAYS_IN_DAY = 288;

  private final ServedVolume volume;
  private final Clock clock;
  private final Days days;
  private final CountDownLatch stop = new CountDownLatch(1);
  private final Thread thread = new Thread(this::loop, "berth-lifecycle");

  /** Makes a runner that does nothing until it is told to. It does not own the volume. */
  public LifecycleRunner(ServedVolume volume, Clock clock, Days days) {
    this.volume = volume;
    this.clock = clock;
    this.days = days;
  }

  public void start() {
    thread.setDaemon(true);
    thread.start();
  }

  /** Makes one pass on the caller's thread. A bucket that fails is logged and passed over. */
  public void runOnce() {
    String after = "";
    while (true) {
      List<Buckets.Listed> batch =
          new Buckets(volume.fileSystem(Credentials.ROOT), clock)
              .list("", after, BATCH, any -> true);
      batch.forEach(bucket -> sweep(bucket.name()));
      if (batch.size() < BATCH || isStopped()) {
        return;
      }
      after = batch.get(BATCH - 1).name();
    }
  }

  /** Stops, and waits a little for the removal under way. */
  @Override
  public void close() {
    stop.countDown();
    try {
      thread.join(Duration.ofSeconds(10).toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void loop() {
    try {
      Duration pause = days.length().dividedBy(FIRST_DELAYS_IN_DAY);
      while (!stop.await(pause.toMillis() + 1, TimeUnit.MILLISECONDS)) {
        try {
          runOnce();
        } catch (RuntimeException e) {
          LOG.warn("lifecycle rules were not applied: {}", e.toString());
        }
        pause = days.untilNextPass(clock.instant());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void sweep(String name) {
    ServedFileSystem files = volume.fileSystem(Credentials.ROOT);
    try {
      new Buckets(files, clock)
          .find(name)
          .ifPresent(
              bucket ->
                  Lifecycle.of(bucket)
                      .ifPresent(
                          rules ->
                              new Sweep(bucket, rules, days, clock.instant(), this::isStopped)
                                  .run(new Uploads(files, bucket))));
      files.sync();
    } catch (BerthException e) {
      if (e.errno() != Errno.ESTALE) {
        LOG.warn(
            "the lifecycle rules of {} were not applied: {}", Bytes.utf8(name), e.getMessage());
      }
    }
  }

  private boolean isStopped() {
    return stop.getCount() == 0;
  }
}
