package dev.berth.gateway.console;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.gateway.Answer;
import dev.berth.gateway.Served;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How the console's files are served, and that nothing else on the port gets their rights. */
class ConsoleTest {
  private static final String POLICY = "content-security-policy";
  private static final String PAGE = "<script>alert(1)</script>";

  private static Served server;

  @BeforeAll
  static void start(@TempDir Path store) {
    server = new Served(store);
    server.s3("PUT /site", "");
    server.s3("PUT /site/page", PAGE, "content-type", "text/html", "x-amz-acl", "public-read");
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  @Test
  void thePageLeadsToEveryFileAndToNothingElse() throws IOException, URISyntaxException {
    Set<String> reached = new HashSet<>();
    Deque<URI> ahead = new ArrayDeque<>(List.of(URI.create("/_console/")));
    while (!ahead.isEmpty()) {
      URI next = ahead.pop();
      if (reached.add(next.toString())) {
        Answer answer = server.anonymous("GET " + next, "");
        assertThat(answer.status()).as("%s", next).isEqualTo(200);
        find("(?:from |href=|src=)\"([^\"]+)\"", answer.text())
            .forEach(link -> ahead.add(next.resolve(link)));
      }
    }

    Path root = Path.of(Console.class.getResource("index.html").toURI()).getParent();
    try (Stream<Path> files = Files.walk(root)) {
      assertThat(
              files
                  .filter(file -> Files.isRegularFile(file) && !file.toString().endsWith(".class"))
                  .map(file -> "/_console/" + root.relativize(file))
                  .map(path -> path.replace("index.html", "")))
          .containsExactlyInAnyOrderElementsOf(reached);
    }
  }

  @Test
  void onlyThePagesOwnScriptsAndStylesMayRun() {
    Answer page = server.anonymous("GET /_console/", "");
    String policy = page.headers().get(POLICY);
    String nonce = find("script-src 'nonce-([^']{24})';", policy).get(0);

    assertThat(policy)
        .contains("default-src 'none'", "style-src 'nonce-" + nonce + "';", "trusted-types 'none'")
        .contains("frame-ancestors 'none'", "form-action 'none'", "base-uri 'none'");
    assertThat(find("nonce=\"([^\"]+)\"", page.text())).containsOnly(nonce);
    assertThat(server.anonymous("GET /_console/", "").text()).doesNotContain(nonce);
  }

  @Test
  void aBrowserIsLedToThePageAndMayKeepUnchangedFiles() {
    assertThat(server.anonymous("GET /_console", "").headers())
        .containsEntry("location", "/_console/");
    String etag = server.anonymous("GET /_console/main.js", "").headers().get("etag");
    assertThat(server.anonymous("GET /_console/main.js", "", "if-none-match", etag).status())
        .isEqualTo(304);
    assertThat(server.anonymous("GET /_console/shell.js", "", "if-none-match", etag).status())
        .isEqualTo(200);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Console.class",
        "index.html",
        "api/",
        "absent.js",
        "../fs/openapi.json",
        "%2e%2e/console/main.js",
        "../console/main.js",
        "/dev/berth/gateway/console/main.js"
      })
  void nothingElseInTheJarCanBeNamed(String name) {
    assertThat(server.anonymous("GET /_console/" + name, "").outcome()).isEqualTo("404 ENOENT");
  }

  @Test
  void storedFilesCannotTakeTheConsolesPlace() {
    assertThat(server.fs("PUT /_fs/_console/main.js?parents", PAGE).status()).isEqualTo(201);
    assertThat(server.s3("PUT /_console/main.js", PAGE).outcome()).isEqualTo("405 EINVAL");
    assertThat(server.s3("GET /_console/main.js", "").text()).doesNotContain(PAGE);
  }

  @Test
  void everyWayToAStoredPageIsSandboxed() {
    server.s3("PUT /site/_console/", PAGE, "content-type", "text/html");
    String breakOut = "text/html%0D%0AContent-Security-Policy:%20x%0D%0A%0D%0A";
    List<Answer> answers =
        List.of(
            server.anonymous("GET /site/page", ""),
            server.anonymous("GET /site/page", "", "range", "bytes=0-"),
            server.anonymous("GET " + server.presigned("/site/page"), ""),
            server.anonymous("GET " + server.presigned("/_fs/site/page"), ""),
            server.s3("GET /site/page?response-content-type=image/svg%2Bxml", ""),
            server.s3("GET /site/page?response-content-disposition=inline", ""),
            server.s3("GET /site/page?response-content-type=" + breakOut, ""),
            server.s3("GET /site/page?response-cache-control=" + "a".repeat(20_000) + breakOut, ""),
            server.s3("GET http://site.localhost/_console/", ""),
            server.fs("GET /_fs/site/page", ""));

    assertThat(answers)
        .allSatisfy(
            answer -> {
              assertThat(answer.text()).isEqualTo(PAGE);
              assertThat(answer.headers())
                  .containsEntry(POLICY, "sandbox")
                  .containsEntry("x-content-type-options", "nosniff");
            });
  }

  private static List<String> find(String pattern, String text) {
    return Pattern.compile(pattern).matcher(text).results().map(match -> match.group(1)).toList();
  }
}
