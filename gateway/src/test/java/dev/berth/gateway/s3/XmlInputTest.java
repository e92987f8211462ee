package dev.berth.gateway.s3;

import static dev.berth.gateway.Fixtures.assertRefused;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.gateway.http.ErrorCode;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class XmlInputTest {
  @ParameterizedTest
  @CsvSource({
    "' ',' '",
    "' a ',' a '",
    "a&amp;&#10;&#1;b,'a&\n\1b'",
    "<![CDATA[<a>]]>,<a>",
    "007,007",
    "'',''"
  })
  void aKeyIsReadExactly(String written, String key) {
    XmlInput batch =
        parse("<Delete xmlns='x'>\n <Object><Key>" + written + "</Key></Object>\n</Delete>");
    assertThat(batch.children("Object", 1).get(0).requiredText("Key")).isEqualTo(key);
  }

  @Test
  void repeatedElementsNeedNotBeNeighbours() {
    assertThat(parse("<Delete><A><K>1</K></A><Q>x</Q><A><K>2</K></A></Delete>").children("A", 2))
        .hasSize(2);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "<Other/>",
        "<Delete>",
        "<Delete/><Delete/>",
        "<Delete><A>&undefined;</A></Delete>",
        "<!DOCTYPE Delete [<!ENTITY e 'x'>]><Delete><A>&e;</A></Delete>"
      })
  void aBadDocumentIsRefused(String document) {
    assertRefused(ErrorCode.MALFORMED_XML, () -> parse(document));
  }

  @Test
  void anExternalEntityIsNotRead(@TempDir Path directory) throws IOException {
    URI file = Files.writeString(directory.resolve("private"), "text").toUri();
    String document =
        "<!DOCTYPE Delete [<!ENTITY e SYSTEM '" + file + "'>]><Delete><A>&e;</A></Delete>";
    assertRefused(ErrorCode.MALFORMED_XML, () -> parse(document));
  }

  @Test
  void depthAndCountAreLimited() {
    assertRefused(
        ErrorCode.MALFORMED_XML,
        () -> parse("<Delete>" + "<a>".repeat(8) + "</a>".repeat(8) + "</Delete>"));
    assertRefused(
        ErrorCode.MALFORMED_XML, () -> parse("<Delete>" + "<a/>".repeat(100_000) + "</Delete>"));
  }

  private static XmlInput parse(String document) {
    return XmlInput.parse(document.getBytes(UTF_8), "Delete");
  }
}
