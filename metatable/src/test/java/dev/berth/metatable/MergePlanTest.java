package dev.berth.metatable;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class MergePlanTest {
  private static final TableLayout LAYOUT = new TableLayout(100, 1000, 1000, 32);

  private List<Run> runs = List.of();
  private long rowsWritten;

  /** Does to the counts what a checkpoint of rows of 100 bytes would do. */
  private void checkpoint(int values, int deletions) {
    MemoryTable recent = new MemoryTable();
    IntStream.range(0, deletions).forEach(i -> recent.put(Bytes.utf8("" + i), Bytes.EMPTY));
    MergePlan plan = MergePlan.of(runs, recent, LAYOUT);
    List<Run> merged = runs.subList(0, plan.runs());
    long live = values + merged.stream().mapToLong(Run::values).sum();
    long dead = deletions + merged.stream().mapToLong(Run::deletions).sum();
    long bytes = 100 * (live - dead);
    Run run =
        plan.runs() == runs.size()
            ? new Run(MergePlan.tierOfSize(bytes, LAYOUT), bytes, live - dead, 0, List.of())
            : new Run(plan.tier(), 100 * live, live, dead, List.of());
    rowsWritten += run.values() + run.deletions();
    runs = Stream.concat(Stream.of(run), runs.stream().skip(plan.runs())).toList();
  }

  @Test
  void aRowIsWrittenOnceForEachTierWhichHasFewerThanEightRuns() {
    for (int i = 0; i < 511; i++) {
      checkpoint(5, 0);
      assertThat(runs).hasSizeLessThanOrEqualTo(3 * 7);
    }
    assertThat(rowsWritten).isLessThanOrEqualTo(3 * 511 * 5);
    checkpoint(5, 0);
    assertThat(runs).extracting(Run::tier).containsExactly(3);
  }

  @Test
  void deletionsNeverOutnumberWhatIsLeftAndCostLittleToDrop() {
    IntStream.range(0, 500).forEach(i -> checkpoint(5, 0));
    rowsWritten = 0;
    for (int left = 2495; left >= 0; left -= 5) {
      checkpoint(0, 5);
      assertThat(runs.stream().mapToLong(Run::deletions).sum()).isLessThanOrEqualTo(left);
    }
    assertThat(rowsWritten).isLessThan(5 * 2500);
  }
}
