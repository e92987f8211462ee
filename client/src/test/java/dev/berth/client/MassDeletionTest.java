package dev.berth.client;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.client.node.Tuning;
import dev.berth.client.serving.Counter;
import dev.berth.metatable.TableLayout;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What a listing costs after many deletions, in blocks of a few rows that it has to look at. */
class MassDeletionTest {
  private static final int FIRST = 10_000;
  private static final int END = 14_000;

  private final Rig rig =
      new Rig(
          1,
          new Tuning(
              Rig.STANDARD.budget(),
              Rig.STANDARD.data(),
              new TableLayout(100, 20_000, 20_000, 32),
              Rig.STANDARD.pageBytes()));
  private final FileId directory = rig.mkdirs("/d");

  @BeforeEach
  void fill() {
    IntStream.range(FIRST, END).forEach(this::create);
  }

  private void create(int number) {
    rig.fs.create(directory, Name.of("" + number), NewFile.EMPTY, Attributes.NONE, Expect.ABSENT);
    commitNowAndThen(number);
  }

  private void remove(int number) {
    rig.fs.unlink(directory, Name.of("" + number), Expect.ANY);
    commitNowAndThen(number);
  }

  private void commitNowAndThen(int number) {
    if (number % 100 == 99) {
      rig.fs.sync();
    }
  }

  private List<String> firstTwo() {
    return rig.fs.list(directory, Bytes.EMPTY, 2).stream()
        .map(entry -> entry.name().toString())
        .toList();
  }

  private long blocksOfListing() {
    long before = blocksUsed();
    assertThat(firstTwo()).hasSize(2);
    return blocksUsed() - before;
  }

  private long blocksUsed() {
    return rig.volume.counters().get(Counter.TABLE_CACHE_HITS)
        + rig.volume.counters().get(Counter.TABLE_CACHE_MISSES);
  }

  @Test
  void deletionsAreSteppedOverOnceAndHideNothingNew() {
    IntStream.range(FIRST, FIRST + 1500).forEach(this::remove);
    rig.reopen();

    assertThat(blocksOfListing()).isGreaterThan(500);
    assertThat(blocksOfListing()).isLessThan(100);
    create(FIRST + 700);
    assertThat(firstTwo()).containsExactly("" + (FIRST + 700), "" + (FIRST + 1500));
  }

  @Test
  void aDirectoryThatIsNearlyEmptiedIsShortForANewLeaderToo() {
    IntStream.range(FIRST, END - 2).forEach(this::remove);
    rig.reopen();

    assertThat(blocksOfListing()).isLessThan(200);
  }
}
