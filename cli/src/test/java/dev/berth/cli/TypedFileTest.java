package dev.berth.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TypedFileTest {
  @ParameterizedTest
  @CsvSource({
    "UTF-8,false", "UTF-8,true", "UTF-16LE,false", "UTF-16LE,true",
    "UTF-16BE,false", "UTF-16BE,true", "UTF-32LE,true", "UTF-32BE,true"
  })
  void readsTheSameLinesHoweverTheyWereSaved(Charset charset, boolean marked) {
    for (String ending : List.of("\n", "\r\n", "\r")) {
      for (String last : List.of("", ending)) {
        String text = (marked ? "\ufeff" : "") + String.join(ending, "née ", "", "名😀") + last;
        assertThat(lines(text.getBytes(charset))).containsExactly("née ", "", "名😀");
      }
    }
  }

  @Test
  void keepsBytesThatAreNotText() {
    assertThat(lines("caf\351\nIcon\rx\n".getBytes(ISO_8859_1)))
        .containsExactly("caf\\xe9", "Icon\\x0dx");
  }

  @Test
  void anEmptyFileHasNoLines() {
    assertThat(lines(new byte[0])).isEmpty();
    assertThat(lines("\357\273\277".getBytes(ISO_8859_1))).isEmpty();
  }

  @Test
  void refusesWhatIsNoListOfLines() {
    assertThatThrownBy(() -> lines("ok\nab\0cd\0".getBytes(ISO_8859_1)))
        .hasMessageStartingWith("list, line 2: holds a NUL");
    assertThatThrownBy(() -> lines("x".repeat(70_000).getBytes(ISO_8859_1)))
        .hasMessageContaining("line 1: is longer than the limit");
    assertThatThrownBy(() -> lines("\377\376a\0b".getBytes(ISO_8859_1)))
        .hasMessageStartingWith("list is damaged UTF-16");
  }

  private static List<String> lines(byte[] saved) {
    try (TypedFile file = TypedFile.of("list", new ByteArrayInputStream(saved))) {
      return Stream.generate(file::next)
          .takeWhile(Optional::isPresent)
          .map(line -> line.get().bytes().toString())
          .toList();
    }
  }
}
