package dev.berth.cli.archive;

import dev.berth.archive.run.Progress;
import dev.berth.archive.run.Progress.Count;
import dev.berth.cli.Json;
import dev.berth.cli.Text;
import java.time.Duration;
import java.util.Locale;

/** The closing account of each kind of run. */
enum Summary {
  ARCHIVED("Archived"),
  WOULD_ARCHIVE("Would archive"),
  RESTORED("Restored"),
  WOULD_RESTORE("Would restore"),
  VERIFIED("Verified");

  private final String verb;

  Summary(String verb) {
    this.verb = verb;
  }

  boolean isDry() {
    return this == WOULD_ARCHIVE || this == WOULD_RESTORE;
  }

  String text(Progress progress, Duration elapsed) {
    StringBuilder text = new StringBuilder(verb);
    text.append(" ").append(counted(progress.get(Count.FILES), "file", "files"));
    text.append(" (").append(Text.size(progress.get(Count.BYTES))).append(") and ");
    text.append(counted(progress.get(Count.DIRECTORIES), "directory", "directories"));
    if (!isDry()) {
      text.append(String.format(Locale.ROOT, " in %.1f s; ", elapsed.toMillis() / 1000.0));
      text.append(
          this == ARCHIVED
              ? "stored " + Text.size(progress.get(Count.BYTES_STORED))
              : "fetched " + Text.size(progress.get(Count.BYTES_FETCHED)));
      text.append(" in ").append(counted(progress.get(Count.REQUESTS), "request", "requests"));
    }
    note(text, progress.get(Count.UNCHANGED), "unchanged");
    note(text, progress.get(Count.DELETED), isDry() ? "to delete" : "deleted");
    note(
        text,
        progress.get(Count.REMOVED),
        (isDry() ? "to remove" : "removed") + " from the source");
    long problems = progress.get(Count.PROBLEMS);
    note(text, problems, problems == 1 ? "problem" : "problems");
    return text.toString();
  }

  Json json(Progress progress, Duration elapsed) {
    return new Json()
        .put("files", progress.get(Count.FILES))
        .put("directories", progress.get(Count.DIRECTORIES))
        .put("bytes", progress.get(Count.BYTES))
        .put("unchanged", progress.get(Count.UNCHANGED))
        .put("deleted", progress.get(Count.DELETED))
        .put("removed", progress.get(Count.REMOVED))
        .put("problems", progress.get(Count.PROBLEMS))
        .put("storedBytes", progress.get(Count.BYTES_STORED))
        .put("fetchedBytes", progress.get(Count.BYTES_FETCHED))
        .put("requests", progress.get(Count.REQUESTS))
        .put("seconds", elapsed.toMillis() / 1000.0)
        .put("dryRun", isDry());
  }

  static String counted(long count, String one, String many) {
    return String.format(Locale.ROOT, "%,d %s", count, count == 1 ? one : many);
  }

  private static void note(StringBuilder text, long count, String what) {
    if (count > 0) {
      text.append("; ").append(counted(count, what, what));
    }
  }
}
