package dev.berth.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.Bytes;
import java.time.Duration;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Values on their way in from arguments, and out to a terminal or a program. */
class ValuesTest {
  @ParameterizedTest
  @CsvSource({
    "0,0",
    "12B,12",
    "64k,65536",
    "1.5GiB,1610612736",
    "2 MB,2097152",
    "1T,1099511627776"
  })
  void readsSizes(String text, long bytes) {
    assertThat(new Converters.Size().convert(text)).isEqualTo(bytes);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "-1", "1,5G", "G", "1X", "8E", "1e9"})
  void refusesOtherSizes(String text) {
    assertThatThrownBy(() -> new Converters.Size().convert(text))
        .hasMessageStartingWith("'" + text);
  }

  @ParameterizedTest
  @CsvSource({"250ms,PT0.25S", "1.5s,PT1.5S", "2m,PT2M", "1h,PT1H", "1d,PT24H"})
  void readsTimes(String text, Duration time) {
    assertThat(Converters.duration(text)).isEqualTo(time);
  }

  @ParameterizedTest
  @ValueSource(strings = {"5", "-1s", "1M", "1w", "99999999999999999999d"})
  void refusesOtherTimes(String text) {
    assertThatThrownBy(() -> Converters.duration(text)).hasMessageStartingWith("'" + text);
  }

  @Test
  void anyBytesSurviveAsAnArgument() {
    byte[] alphabet = "a\\\200\237\240\260\302\340\355\360\364\377".getBytes(ISO_8859_1);
    Random random = new Random(1);
    for (int round = 0; round < 20_000; round++) {
      byte[] raw = new byte[random.nextInt(8)];
      for (int i = 0; i < raw.length; i++) {
        raw[i] = alphabet[random.nextInt(alphabet.length)];
      }
      assertThat(Arguments.decode(Arguments.encode(Bytes.of(raw)))).isEqualTo(Bytes.of(raw));
    }
  }

  @Test
  void localPathsKeepTheirBytes() {
    Bytes raw = Bytes.of("/none/../a b/caf\351%".getBytes(ISO_8859_1));
    assertThat(Arguments.localPath(raw).toUri().getRawPath()).isEqualTo("/none/../a%20b/caf%E9%25");
  }

  @Test
  void textIsEscapedOnce() {
    assertThat(Text.safe("é\033[2J\n")).isEqualTo("é\\x1b[2J\\x0a");
    String escaped = Bytes.utf8("é\\\n").toString();
    assertThat(Text.safe(escaped)).isEqualTo(escaped);
  }

  @ParameterizedTest
  @CsvSource({"1023,1023 B", "1536,1.5 KiB", "1048575,1.0 MiB", "9223372036854775807,8.0 EiB"})
  void writesSizes(long bytes, String text) {
    assertThat(Text.size(bytes)).isEqualTo(text);
  }

  @Test
  void jsonIsPrintableAsciiAndLosesNothing() {
    Json json =
        new Json()
            .put("text", Bytes.utf8("é\"\n\177"))
            .put("raw", Bytes.of(new byte[] {'a', -1}))
            .put("inner", new Json().put("n", 1).put("ok", true));
    assertThat(json)
        .hasToString(
            """
            {"text":"\\u00E9\\"\\n\\u007F","raw":"a\\\\xff","rawBase64":"Yf8=",\
            "inner":{"n":1,"ok":true}}\
            """);
  }
}
