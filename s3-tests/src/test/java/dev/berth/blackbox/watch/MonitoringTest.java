package dev.berth.blackbox.watch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.berth.blackbox.Program;
import dev.berth.blackbox.Result;
import dev.berth.blackbox.Running;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("external")
class MonitoringTest {
  private static final String SECRET = "hush-root-key";

  @TempDir Path directory;
  private Program berth;
  private Program curl;

  @BeforeEach
  void prepare() {
    berth =
        Program.berth(directory)
            .withVariables(Map.of("BERTH_ACCESS_KEY", "root", "BERTH_SECRET_KEY", SECRET));
    curl = Program.of(directory, "curl", "-sS");
  }

  @Test
  void aServerDrainsHandsItsLeasesOverAndLogsNoSecret() throws IOException {
    berth = berth.withVariable("BERTH_PASSPHRASE", "hush, a long passphrase");
    berth.ok("init", "--encrypt");
    // Nobody could wait out such a lease.
    try (Running server =
        berth
            .withArguments("serve", "--listen", ":0", "--metrics", ":0", "--lease-period", "1h")
            .start("--json", "--verbose", "--log-format", "json", "--access-log", "access.log")) {
      JsonNode about = announcement(server);
      String url = about.get("url").asText();
      String metrics = about.get("metrics").asText();
      curl.ok("-u", "root:hush-guess", "-H", "X-Amz-Security-Token: hush", url + "/_fs/");
      curl.ok("-u", "hush-swapped:root", url + "/_fs/");
      curl.ok(url + "/data/k?X-Amz-Algorithm=AWS4-HMAC-SHA256&X-Amz-Signature=hush");
      curl.ok("-A", "\033[2J\",\"user\":\"root", url + "/data/k%3FSignature%3Dhush");

      try (Running upload = curl.start("-fu", "root:" + SECRET, "-T", "-", url + "/_fs/late")) {
        upload.input().write("begun before the signal".getBytes(UTF_8));
        upload.input().flush();
        server.awaitThat("the upload", () -> get(metrics).contains("http_active_requests 1.0"));
        server.signal("TERM");
        server.awaitThat("a refusal", () -> get(url + "/data").contains("shutting down"));
        assertThat(get(url + "/_health")).contains("draining");
        assertThat(get(metrics.replace("_metrics", "_health"))).contains("draining");
        assertThat(upload.await().code()).isZero();
      }
      Result ended = server.await();
      String accessLog = Files.readString(directory.resolve("access.log"));

      assertThat(ended.code()).isZero();
      assertThat(ended.out() + ended.err() + accessLog).doesNotContain("hush", "\033");
      assertThat(lines(ended.err()))
          .as("what is logged after the signal")
          .anyMatch(line -> line.get("message").asText().startsWith("stopping server"));
      assertThat(lines(accessLog))
          .filteredOn(line -> line.path("user").asText().equals("root"))
          .singleElement()
          .matches(line -> line.get("path").asText().equals("/_fs/late"))
          .matches(line -> line.get("status").asInt() == 201);
    }
    assertThat(berth.ok("cat", "/late").out()).isEqualTo("begun before the signal");
  }

  @Test
  void nfsAMountAndALeaseManagerAreCounted() throws IOException {
    Files.createDirectory(directory.resolve("mnt"));
    Program watched = berth.withArguments("--json", "--metrics=:0");
    try (Running manager = watched.start("lease-manager")) {
      assertThat(metricsOf(manager)).containsPattern("store_requests_total.method=.put.. [1-9]");
      try (Running mount = watched.start("mount", "mnt");
          Running server =
              watched
                  .withArguments("serve", "--listen", ":0", "--access-log", "/dev/full")
                  .start(
                      "--nfs",
                      ":0",
                      "--nfs-no-portmapper",
                      "--nfs-export",
                      "/=127.0.0.1(ro,insecure)")) {
        announcement(mount);
        berth.inShell("mkdir mnt/made && ! rmdir mnt/absent").ok();
        assertThat(metricsOf(mount))
            .contains("{api=\"fuse\",operation=\"MKDIR\",outcome=\"ok\"} 1.0");

        JsonNode about = announcement(server);
        String export =
            "nfs://127.0.0.1/?nfsport=%s&mountport=%1$s".formatted(about.at("/nfs/port"));
        assertThat(Program.of(directory, "nfs-ls", export).ok().out()).contains("made");
        assertThat(metricsOf(server))
            .containsPattern("api=.nfs.,operation=.READDIRPLUS.,outcome=.ok.. [1-9]");

        assertThat(get(about.get("url").asText() + "/_openapi.json")).contains("/_metrics");
        assertThat(server.terminate().err())
            .as("a full disk")
            .contains("access log lacks 1 request");
        assertThat(mount.terminate().code()).isZero();
      } finally {
        berth.inShell("umount --force --lazy mnt").run();
      }
    }
  }

  @Test
  void aShortCommandLoadsNeitherMetricsNorTls() throws IOException {
    berth.withJavaOptions("-Xlog:class+load:file=classes.txt").ok("mkdir", "/data");

    assertThat(Files.readString(directory.resolve("classes.txt")))
        .contains("dev.berth.client.node.Opener")
        .doesNotContain("io.micrometer", "io.undertow", "sun.security.ssl.SSLContextImpl");
  }

  private String metricsOf(Running node) {
    return get(announcement(node).get("metrics").asText());
  }

  private String get(String url) {
    return curl.ok(url).out();
  }

  private static JsonNode announcement(Running node) {
    return lines(node.awaitOutput("\\{.*\"metrics\".*\n").group()).get(0);
  }

  private static List<JsonNode> lines(String text) {
    return new Result(0, text, "").jsonLines();
  }
}
