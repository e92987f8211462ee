package dev.berth.prt.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class SliceTest {
  private static final byte[] BYTES = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9};
  private static final Slice ALL = Slice.of(BYTES);

  @Test
  void everyRangeOfJoinedPartsIsThatOfTheWhole() {
    List<Slice> inRow = List.of(ALL.cut(0, 4), ALL.cut(4, 4), ALL.cut(8, 4), ALL.cut(12, 4));
    List<Slice> apart = inRow.stream().map(part -> Slice.of(part.asArray())).toList();
    for (int offset = 0; offset < 16; offset++) {
      for (int length = 1; length < 16; length++) {
        byte[] expected =
            Arrays.copyOfRange(BYTES, Math.min(offset, 10), Math.min(offset + length, 10));
        assertThat(Slice.join(inRow, offset, length).asArray()).isEqualTo(expected);
        assertThat(Slice.join(apart, offset, length).asArray()).isEqualTo(expected);
      }
    }
  }

  @Test
  void onlyNeighboursInOneArrayAreJoinedWithoutACopy() {
    assertThat(Slice.join(List.of(ALL.cut(2, 2), ALL.cut(4, 2)), 1, 2).array()).isSameAs(BYTES);
    assertThat(Slice.join(List.of(ALL.cut(2, 2), ALL.cut(6, 2)), 1, 2).asArray())
        .containsExactly(3, 6);
  }

  @Test
  void noPartsJoinToNothing() {
    assertThat(Slice.join(List.of(), 0, 0).length()).isZero();
  }

  @Test
  void nothingIsCopiedFromBeyondItsEnd() {
    assertThatThrownBy(() -> ALL.cut(2, 4).copyTo(2, new byte[4], 0, 3))
        .isInstanceOf(IndexOutOfBoundsException.class);
  }
}
