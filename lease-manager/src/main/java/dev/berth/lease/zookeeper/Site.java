package dev.berth.lease.zookeeper;

import dev.berth.prt.runtime.Scheduler;
import java.time.Duration;

/** Where a volume's leases are kept, and on what terms. */
record Site(Ensemble ensemble, Layout layout, Duration period, Scheduler scheduler) {
  private static final Duration LEAST_PATIENCE = Duration.ofSeconds(5);

  /** Returns the session timeout to ask for. {@link Validity} says why it exceeds the period. */
  Duration timeout() {
    return period.multipliedBy(3).dividedBy(2);
  }

  /** Returns for how long a call keeps trying. */
  Duration patience() {
    Duration outlastsSession = timeout().multipliedBy(2);
    return outlastsSession.compareTo(LEAST_PATIENCE) > 0 ? outlastsSession : LEAST_PATIENCE;
  }
}
