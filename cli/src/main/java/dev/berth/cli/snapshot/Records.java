package dev.berth.cli.snapshot;

import dev.berth.cli.Json;
import dev.berth.maintenance.Job;
import dev.berth.maintenance.Snapshot;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;

/** How snapshots and jobs are printed. */
public final class Records {
  private Records() {}

  public static Json json(Snapshot snapshot) {
    Json about =
        new Json()
            .put("snapshot", snapshot.name())
            .put("id", snapshot.id())
            .put("created", snapshot.created().toString())
            .put("path", snapshot.path().toBytes());
    snapshot.job().ifPresent(job -> about.put("job", job));
    return about.putTexts("parents", snapshot.parents());
  }

  public static String created(Snapshot snapshot) {
    return "Created snapshot " + snapshot.name() + " of " + origin(snapshot);
  }

  static Json json(Job job) {
    return new Json()
        .put("job", job.name())
        .put("id", job.id())
        .put("started", job.started().toString())
        .putTexts("parents", job.parents());
  }

  static String[] columns(Snapshot snapshot) {
    return new String[] {
      snapshot.name(), time(snapshot.created()), origin(snapshot), names(snapshot.parents())
    };
  }

  static String[] columns(Job job) {
    return new String[] {job.name(), time(job.started()), names(job.parents())};
  }

  static List<String> details(Snapshot snapshot, int layers) {
    return List.of(
        "Name:    " + snapshot.name(),
        "Id:      " + snapshot.id(),
        "Created: " + time(snapshot.created()),
        "Of:      " + origin(snapshot),
        "Parents: " + names(snapshot.parents()),
        "Layers:  " + layers);
  }

  private static String origin(Snapshot snapshot) {
    return snapshot.path() + snapshot.job().map(job -> " in job " + job).orElse("");
  }

  private static String names(List<String> names) {
    return names.isEmpty() ? "-" : String.join(",", names);
  }

  private static String time(Instant time) {
    return time.truncatedTo(ChronoUnit.SECONDS).toString();
  }
}
