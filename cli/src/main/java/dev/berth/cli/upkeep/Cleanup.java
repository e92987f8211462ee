package dev.berth.cli.upkeep;

import dev.berth.archive.Archiver;
import dev.berth.client.Credentials;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.client.serving.ServedVolume;
import dev.berth.gateway.uploads.AbandonedUploads;
import dev.berth.maintenance.Collector;
import java.time.Duration;
import java.time.Instant;

/** All of one collection: first what the front ends have left behind, then the store. */
record Cleanup(Duration grace, Duration abandonedAfter) {
  static final Duration DEFAULT_GRACE = Duration.ofHours(1);
  static final Duration DEFAULT_ABANDONED_AFTER = Duration.ofDays(7);

  /** What it removed, or would. */
  record Result(long uploads, long checkpoints, Collector.Report store) {}

  Result run(ServedVolume volume, boolean dryRun) {
    ServedFileSystem files = volume.fileSystem(Credentials.ROOT);
    Instant limit = Instant.now().minus(abandonedAfter);
    long uploads = AbandonedUploads.abort(files, limit, dryRun);
    long checkpoints = Archiver.dropCheckpoints(files, limit, dryRun);
    files.sync();
    Collector collector = Collector.of(volume);
    return new Result(
        uploads, checkpoints, dryRun ? collector.estimate(grace) : collector.collect(grace));
  }
}
