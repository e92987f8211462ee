package dev.berth.cli.archive;

import dev.berth.archive.run.Progress;
import dev.berth.archive.run.Progress.Count;
import dev.berth.cli.Text;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Locale;

/** Words one line of progress. The rate is that of the last few seconds. Not thread-safe. */
final class ProgressBar {
  private static final int CELLS = 20;
  private static final Duration RATE_SPAN = Duration.ofSeconds(5);

  private record Sample(Duration elapsed, long bytes) {}

  private final Deque<Sample> samples = new ArrayDeque<>(List.of(new Sample(Duration.ZERO, 0)));

  String line(Progress progress, Duration elapsed) {
    long done = progress.get(Count.BYTES_COVERED);
    long total = progress.get(Count.BYTES_EXPECTED);
    long rate = rate(new Sample(elapsed, done));
    String files =
        Summary.counted(progress.get(Count.FILES) + progress.get(Count.UNCHANGED), "file", "files");
    String counts = files + "  " + Text.size(done) + "  " + Text.size(rate) + "/s";
    if (total == 0) {
      return counts;
    }
    double share = Math.min(1, (double) done / total);
    int filled = (int) (share * CELLS);
    return String.format(
        Locale.ROOT,
        "[%s%s] %3d%%  %s  %s left",
        "#".repeat(filled),
        " ".repeat(CELLS - filled),
        (int) (share * 100),
        counts,
        rate == 0 ? "-:--" : clock(Duration.ofSeconds(Math.max(0, total - done) / rate)));
  }

  private long rate(Sample now) {
    while (samples.size() > 1
        && now.elapsed().minus(samples.element().elapsed()).compareTo(RATE_SPAN) > 0) {
      samples.remove();
    }
    Sample then = samples.element();
    samples.add(now);
    long millis = Math.max(1, now.elapsed().minus(then.elapsed()).toMillis());
    return (long) ((now.bytes() - then.bytes()) * 1000.0 / millis);
  }

  private static String clock(Duration time) {
    return time.toHours() > 0
        ? String.format(
            Locale.ROOT, "%d:%02d:%02d", time.toHours(), time.toMinutesPart(), time.toSecondsPart())
        : String.format(Locale.ROOT, "%d:%02d", time.toMinutes(), time.toSecondsPart());
  }
}
