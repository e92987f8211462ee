package dev.berth.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class LogFormatTest {
  private static final String HOSTILE = "a\n{\"level\":\"error\"}\r\033[2J\u009b\u2028";

  @ParameterizedTest
  @EnumSource
  void aNameStaysInItsLine(LogFormat format) {
    assertThat(format.line("warning", HOSTILE, Map.of())).matches("\\p{Print}+\n");
  }

  @ParameterizedTest
  @EnumSource
  void signaturesAndTokensAreHiddenHoweverTheyAreEscaped(LogFormat format) {
    String text =
        "GET /b/k?X-Amz-Signature=s3cret&x=1 /k%3FSignature%3Ds3cret /k%253Fx-amz-security-token%253ds3cret end";
    assertThat(format.line("warning", text, Map.of("stack", text)))
        .doesNotContain("s3cret")
        .contains("GET /b/k", "&x=1", " end");
  }

  @Test
  void aFailureIsOneObjectWithItsStack(@TempDir Path store) throws IOException {
    String err = new Cli(store).run("ls", "--log-format", "json", "--verbose").err();
    JsonNode line = new ObjectMapper().readTree(err);

    assertThat(err).hasLineCount(1);
    assertThat(line.get("level").asText()).isEqualTo("error");
    assertThat(line.get("message").asText()).startsWith("there is no volume");
    assertThat(line.get("stack").asText()).contains("at dev.berth");
  }
}
