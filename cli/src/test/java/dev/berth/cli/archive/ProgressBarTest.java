package dev.berth.cli.archive;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.archive.run.Progress;
import dev.berth.archive.run.Progress.Count;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class ProgressBarTest {
  private final Progress progress = new Progress();
  private final ProgressBar bar = new ProgressBar();

  @Test
  void showsTheRateAndOnceTheTotalIsKnownTheTimeLeft() {
    progress.file(0);
    progress.add(Count.BYTES_COVERED, 20 << 20);
    assertThat(bar.line(progress, Duration.ofSeconds(2))).isEqualTo("1 file  20.0 MiB  10.0 MiB/s");
    progress.add(Count.BYTES_EXPECTED, 400 << 20);
    assertThat(bar.line(progress, Duration.ofSeconds(4)))
        .isEqualTo("[#                   ]   5%  1 file  20.0 MiB  5.0 MiB/s  1:16 left");
  }

  @Test
  void aStallShowsSoon() {
    progress.add(Count.BYTES_EXPECTED, 2000);
    progress.add(Count.BYTES_COVERED, 1000);
    assertThat(bar.line(progress, Duration.ofSeconds(1))).endsWith("0:01 left");
    assertThat(bar.line(progress, Duration.ofSeconds(10))).endsWith("0 B/s  -:-- left");
  }
}
