package dev.berth;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class BytesTest {
  @Test
  void sortsAsUnsignedBytes() {
    assertThat(Bytes.utf8("z")).isLessThan(Bytes.utf8("é"));
    assertThat(Bytes.utf8("x+")).isLessThan(Bytes.utf8("x/1"));
  }

  @Test
  void showsTextAndEscapesTheRest() {
    assertThat(Bytes.utf8("é 語 😀")).hasToString("é 語 😀");
    assertThat(Bytes.utf8("a\n\u001b[2J\\")).hasToString("a\\x0a\\x1b[2J\\\\");
    assertThat(Bytes.of(new byte[] {'a', (byte) 0xe9, 'b', (byte) 0xf0}))
        .hasToString("a\\xe9b\\xf0");
    assertThat(Bytes.utf8(Character.toString(0x202e))).hasToString("\\xe2\\x80\\xae");
  }

  @Test
  void tellsARealReplacementCharacterFromInvalidBytes() {
    String replacement = Character.toString(0xfffd);
    assertThat(Bytes.utf8(replacement).asUtf8()).contains(replacement);
    assertThat(Bytes.of(new byte[] {-1}).asUtf8()).isEmpty();
  }
}
