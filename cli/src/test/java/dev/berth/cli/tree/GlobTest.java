package dev.berth.cli.tree;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.Bytes;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GlobTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = ' ',
      textBlock =
          """
          *.c .a.c a.cc
          a*b*c abbcc acb
          ?.h 😀.h ab.h
          [a-c]x bx dx
          [!a-c]x dx bx
          []-]x ]x ax
          [[:digit:]_]* 7up up
          \\*+(x) *+(x) a+(x)
          a[ a[ a
          [] [] x
          a\\ a\\ a
          """)
  void matchesAsFindDoes(String glob, String yes, String no) {
    assertThat(new Glob(glob, false).matches(Bytes.utf8(yes))).isTrue();
    assertThat(new Glob(glob, false).matches(Bytes.utf8(no))).isFalse();
  }

  @Test
  void wildcardsMatchNewlinesAndStrayBytes() {
    assertThat(new Glob("a??", false).matches(Bytes.of(new byte[] {'a', '\n', -1}))).isTrue();
  }

  @Test
  void ignoresCaseBeyondAscii() {
    assertThat(new Glob("É*", true).matches(Bytes.utf8("été"))).isTrue();
  }

  @Test
  void manyStarsStillEnd() {
    assertThat(new Glob("*a".repeat(60) + "b", false).matches(Bytes.utf8("a".repeat(255))))
        .isFalse();
  }

  @Test
  void refusesABackwardRange() {
    assertThatThrownBy(() -> new Glob("[z-a]", false)).hasMessageContaining("bad range");
  }
}
