package dev.berth.metatable;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.prt.format.Encoder;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableSet;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class GapsTest {
  private final MemoryTable rows = new MemoryTable();
  private final NavigableSet<Bytes> live = new TreeSet<>();
  private final Gaps gaps = new Gaps();
  private long rowsRead;

  private static Bytes key(int number) {
    return new Encoder().u64(number).toBytes();
  }

  private void write(Bytes key, boolean present) {
    MemoryTable write = new MemoryTable();
    write.put(key, present ? key : Bytes.EMPTY);
    rows.putAll(write);
    gaps.written(write);
    var unused = present ? live.add(key) : live.remove(key);
  }

  /** Lists as a transaction does: it starts again after some deletions. */
  private List<Bytes> page(Bytes from, int limit) {
    List<Bytes> keys = new ArrayList<>();
    Cursor cursor = gaps.cursor(from, this::open);
    int skipped = 0;
    for (Row row = cursor.peek(); row != null && keys.size() < limit; row = cursor.peek()) {
      if (!row.isDeletion()) {
        keys.add(row.key());
      } else if (++skipped % 100 == 0) {
        cursor = gaps.cursor(row.key(), this::open);
        continue;
      }
      cursor.advance();
    }
    return keys;
  }

  private Cursor open(Bytes from) {
    return rows.cursor(
        from,
        row -> {
          rowsRead++;
          return row;
        });
  }

  @Test
  void emptyingByTheFirstPageReadsEachRowAFewTimesThoughSomeStay() {
    IntStream.range(0, 20_000).forEach(i -> write(key(i), true));
    Set<Bytes> kept = Set.of(key(0), key(7000));
    while (live.size() > kept.size()) {
      page(Bytes.EMPTY, 100).stream()
          .filter(key -> !kept.contains(key))
          .forEach(key -> write(key, false));
    }
    assertThat(page(Bytes.EMPTY, 100)).containsExactlyInAnyOrderElementsOf(kept);
    assertThat(rowsRead).isLessThan(3 * 20_000);
  }

  @Test
  void whatIsWrittenIntoAGapIsListed() {
    SplittableRandom random = new SplittableRandom(1);
    for (int round = 0; round < 2000; round++) {
      int at = random.nextInt(4000);
      if (random.nextInt(8) == 0) {
        IntStream.range(at, at + random.nextInt(400)).forEach(i -> write(key(i), false));
      } else {
        write(key(at), random.nextBoolean());
      }
      Bytes from = key(random.nextInt(4000));
      assertThat(page(from, 10)).isEqualTo(live.tailSet(from).stream().limit(10).toList());
    }
  }
}
