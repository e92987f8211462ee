package dev.berth.gateway.uploads;

import dev.berth.client.DirectoryEntry;
import dev.berth.client.Name;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.Buckets;
import java.time.Clock;
import java.time.Instant;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;

/** Ends the uploads that nobody has added to for long, whatever has become of their buckets. */
public final class AbandonedUploads {
  private final ServedFileSystem files;
  private final Instant limit;
  private final boolean dryRun;
  private long count;

  private AbandonedUploads(ServedFileSystem files, Instant limit, boolean dryRun) {
    this.files = files;
    this.limit = limit;
    this.dryRun = dryRun;
  }

  /**
   * Aborts those that were started, and got their last part, before some time. Returns how many.
   */
  public static long abort(ServedFileSystem files, Instant limit, boolean dryRun) {
    return new AbandonedUploads(files, limit, dryRun).run();
  }

  private long run() {
    Set<Name> homes = new HashSet<>();
    files.entries(files.hiddenDirectory(Uploads.HIDDEN)).forEach(home -> homes.add(home.name()));
    if (homes.isEmpty()) {
      return 0;
    }
    Buckets buckets = new Buckets(files, Clock.systemUTC());
    for (DirectoryEntry entry : files.entries(files.root())) {
      if (homes.remove(Uploads.homeOf(entry.stat().id()))) {
        Bucket bucket = buckets.at(entry.name(), entry.stat().id());
        forEachAbandoned(
            Uploads.homeOf(bucket.id()), upload -> new Ending(files, bucket, upload).abort());
      }
    }
    // Without a bucket, no completion can race for these.
    homes.forEach(home -> forEachAbandoned(home, Upload::discard));
    return count;
  }

  private void forEachAbandoned(Name home, Consumer<Upload> end) {
    Consumer<Upload> ifAbandoned =
        upload -> {
          if (upload.touched().isBefore(limit)) {
            count++;
            if (!dryRun) {
              end.accept(upload);
            }
          }
        };
    Races.ignoringGone(() -> Uploads.forEach(files, home, ifAbandoned));
  }
}
