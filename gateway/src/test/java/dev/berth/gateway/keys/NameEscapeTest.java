package dev.berth.gateway.keys;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.gateway.Fixtures;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;

class NameEscapeTest {
  private static final byte[] EDGES =
      HexFormat.of().parseHex("012e2f617f808f909fa0bdbebfc0c2c3e0e9edeff0f4f5ff");

  @Test
  void everyNameHasOneSpellingInTheSameOrder() {
    Random random = new Random(1);
    TreeSet<Bytes> names = new TreeSet<>();
    for (String odd :
        List.of(
            "\uFFFD",
            "\uFFFE",
            "\uFFFF",
            "\uDBFF\uDFFE",
            "\uDBFF\uDFFF",
            "\u8FFF\uDBFF\uDFFF\u00e9")) {
      names.add(Bytes.utf8(odd));
    }
    while (names.size() < 20_000) {
      byte[] name = new byte[1 + random.nextInt(5)];
      for (int i = 0; i < name.length; i++) {
        name[i] = EDGES[random.nextInt(EDGES.length)];
      }
      names.add(Bytes.of(name));
    }
    Bytes previous = Bytes.EMPTY;
    for (Bytes name : names) {
      Bytes spelling = NameEscape.escape(name);
      assertThat(spelling.asUtf8().orElseThrow()).doesNotContain("\uFFFE", "\uFFFF");
      assertThat(spelling).isGreaterThan(previous).isLessThanOrEqualTo(name);
      assertThat(NameEscape.unescape(spelling)).contains(name);
      previous = spelling;
    }
  }

  @Test
  void theSpellingIsAsDocumented() {
    assertThat(NameEscape.escape(Fixtures.raw("caf\u00e9.txt")))
        .isEqualTo(Bytes.utf8("caf\u8FFF\uDBFF\uDFFF\u00e9.txt"));
    assertThat(NameEscape.escape(Bytes.utf8("caf\u00e9.txt")))
        .isEqualTo(Bytes.utf8("caf\u00e9.txt"));
    assertThat(NameEscape.unescape(Bytes.utf8("a\uDBFF\uDFFFb"))).isEmpty();
  }
}
