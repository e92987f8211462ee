package dev.berth.prt.data;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.prt.format.ObjectId;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class ExtentListTest {
  private static final int SIZE = 60;

  private final Random random = new Random(1);
  private int blocks;

  /**
   * A byte is known by its block and its place there. A tidied list has the same in twin blocks.
   */
  private static Map<Long, String> bytes(ExtentList list) {
    Map<Long, String> bytes = new TreeMap<>();
    for (Extent extent : list.extents()) {
      long block = ((Extent.Stored) extent.source()).address().object().counter();
      for (long at = extent.offset(); at < extent.end(); at++) {
        assertThat(bytes.put(at, block + "+" + (extent.sourceOffset() + at - extent.offset())))
            .isNull();
      }
    }
    return bytes;
  }

  private static Extent.Source block(long writer, long counter) {
    return new Extent.Stored(new BlockAddress(new ObjectId(writer, counter), 0, 1));
  }

  private ExtentList edited(ExtentList start, int edits) {
    ExtentList list = start;
    for (int i = 0; i < edits; i++) {
      int at = random.nextInt(SIZE);
      int length = 1 + random.nextInt(12);
      list =
          switch (random.nextInt(8)) {
            case 0 -> list.resize(at);
            case 1 -> list.punch(at, at + length);
            default -> list.overwrite(List.of(new Extent(at, length, block(1, ++blocks), 0)));
          };
    }
    return list;
  }

  @Test
  void aSubstitutionKeepsEveryLaterEditAndNothingOld() {
    for (int round = 0; round < 2000; round++) {
      ExtentList from = edited(ExtentList.EMPTY, 10);
      int old = blocks;
      ExtentList to =
          new ExtentList(
              from.size(),
              from.extents().stream()
                  .map(
                      it ->
                          new Extent(
                              it.offset(),
                              it.length(),
                              block(2, ((Extent.Stored) it.source()).address().object().counter()),
                              it.sourceOffset()))
                  .toList());
      ExtentList now = edited(from, random.nextInt(5));

      ExtentList result = now.substitute(from, to);

      assertThat(result.size()).isEqualTo(now.size());
      assertThat(bytes(result)).isEqualTo(bytes(now));
      assertThat(result.extents())
          .isSortedAccordingTo(Comparator.comparing(Extent::offset))
          .map(it -> ((Extent.Stored) it.source()).address().object())
          .allMatch(object -> object.writer() == 2 || object.counter() > old);
    }
  }
}
