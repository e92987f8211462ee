package dev.berth.maintenance;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Volume;
import dev.berth.client.node.Backstage;
import dev.berth.maintenance.gc.Pass;
import dev.berth.maintenance.gc.Tally;
import java.time.Duration;
import java.util.List;

/** Gets space back, while other nodes write. Thread-safe. */
public final class Collector {
  /**
   * What a collection did, or would do.
   *
   * @param liveBytes the stored bytes of file data that is still needed
   * @param deletedBytes includes the whole of each pack that was repacked
   * @param rewrittenBytes the live part of those, which was stored again
   * @param problems packs that were not repacked, because they are damaged
   */
  public record Report(
      long liveBytes,
      long deletedObjects,
      long deletedBytes,
      long repackedObjects,
      long rewrittenBytes,
      List<String> problems) {
    Report then(Report later) {
      return new Report(
          later.liveBytes,
          deletedObjects + later.deletedObjects,
          deletedBytes + later.deletedBytes,
          repackedObjects + later.repackedObjects,
          rewrittenBytes + later.rewrittenBytes,
          later.problems);
    }
  }

  private final Backstage backstage;

  private Collector(Volume live) {
    this.backstage = Backstage.of(live);
  }

  public static Collector of(Volume volume) {
    return new Collector(volume.live());
  }

  /**
   * Deletes what no tree, snapshot, job or node needs, and repacks what is mostly dead. It may be
   * killed at any instant. If a directory cannot be read or live data is missing, it deletes
   * nothing. Then it {@linkplain Quotas#recount recounts} the buckets that have quotas.
   *
   * @param grace leaves alone what was stored more recently. Zero is safe.
   * @throws BerthException EBUSY if another collection, a check or the taking of a snapshot is
   *     under way
   */
  public Report collect(Duration grace) {
    Report report = sweep(grace);
    Quotas.of(backstage.live()).recount();
    return report;
  }

  private Report sweep(Duration grace) {
    Pass first = new Pass(backstage, grace, false);
    Report report = report(first.run());
    if (!first.leftGarbage()) {
      return report;
    }
    // What the first pass has had leaders rewrite is garbage only as of a later cut.
    try {
      return report.then(report(new Pass(backstage, grace, false).run()));
    } catch (BerthException e) {
      if (e.errno() != Errno.EBUSY) {
        throw e;
      }
      return report;
    }
  }

  /** Returns about what {@link #collect} would do, and deletes nothing. */
  public Report estimate(Duration grace) {
    return report(new Pass(backstage, grace, true).run());
  }

  private static Report report(Tally tally) {
    return new Report(
        tally.liveBytes,
        tally.deletedObjects,
        tally.deletedBytes,
        tally.repackedObjects,
        tally.rewrittenBytes,
        tally.problems());
  }
}
