package dev.berth.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.client.serving.Counter;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MonitorTest {
  @TempDir Path store;
  private Served server;

  @BeforeEach
  void start() {
    server = new Served(store);
    server.logged(server.s3("PUT /data", ""));
  }

  @AfterEach
  void stop() {
    server.close();
  }

  @Test
  void operationsAreCountedTimedAndWeighed() {
    Map<String, Double> before = metrics();
    server.logged(server.s3("PUT /data/key", "12345"));
    server.logged(server.s3("GET /data/absent", ""));
    server.logged(server.fs("GET /_fs/data/key", ""));
    Map<String, Double> after = metrics();

    String put = "api=s3,operation=PutObject";
    assertThat(after)
        .containsEntry("berth_operations_total{" + put + ",outcome=ok}", 1.0)
        .containsEntry("berth_operations_total{" + put + ",outcome=failed}", 0.0)
        .containsEntry("berth_operations_total{api=s3,operation=GetObject,outcome=refused}", 1.0)
        .containsEntry("berth_operation_duration_seconds_bucket{" + put + ",le=+Inf}", 1.0)
        .containsEntry("berth_http_received_bytes_total{api=s3}", 5.0)
        .containsEntry("berth_http_sent_bytes_total{api=fs}", 5.0)
        .containsEntry(
            "berth_store_written_bytes_total", (double) server.volume.traffic().bytesWritten());
    for (String grown :
        List.of("berth_store_requests_total{method=put}", "berth_calls_total{route=local}")) {
      assertThat(after.get(grown)).as(grown).isGreaterThan(before.get(grown));
    }
    for (String level :
        List.of("berth_leases", "jvm_threads_live_threads", "process_files_open_files")) {
      assertThat(after.get(level)).as(level).isPositive();
    }
  }

  @Test
  void everyMetricOfBerthsIsInTheManual() throws IOException {
    String manual = Files.readString(Path.of("../docs/monitoring.md"));
    assertThat(metrics().keySet())
        .filteredOn(series -> series.startsWith("berth_"))
        .map(series -> series.replaceFirst("(_bucket|_count|_sum|_max)?(\\{.*)?$", ""))
        .isNotEmpty()
        .filteredOn(name -> !manual.contains("`" + name + "`"))
        .isEmpty();
  }

  @Test
  void noRequestMakesUpALabel() {
    for (String line :
        List.of(
            "ODD /data",
            "GET /data?odd",
            "GET /_fs/?op=odd",
            "GET /_volume/odd",
            "GET /_console/odd",
            "GET /_odd")) {
      server.logged(server.fs(line, ""));
      server.logged(server.anonymous(line, ""));
    }
    assertThat(metrics().keySet()).noneMatch(series -> series.matches("(?i).*odd.*"));
  }

  @Test
  void theAccessLogSaysWhoDidWhatAndHoldsNoSignature() {
    server.s3("PUT /data/key", "12345");
    String url = server.presigned("/data/key");
    Map<String, Object> entry = server.logged(server.anonymous("GET " + url, ""));
    assertThat(entry)
        .containsAllEntriesOf(
            Map.of(
                "user", "root",
                "client", "127.0.0.1",
                "operation", "GetObject",
                "path", "/data/key",
                "status", 200,
                "sentBytes", 5L));
    assertThat(entry.toString()).doesNotContain(url.replaceFirst(".*Signature=(\\w+).*", "$1"));

    assertThat(server.logged(server.anonymous("GET /data?prefix=a%20b", "")))
        .containsAllEntriesOf(
            Map.of(
                "user",
                "anonymous",
                "query",
                "prefix=a%20b",
                "status",
                403,
                "error",
                "AccessDenied"));
  }

  @Test
  void aRequestCountsAsActiveUntilItsClientLeaves() throws Exception {
    try (Socket socket =
        server.begin(server.basic("PUT /_fs/data/f", "long", "expect", "100-continue"))) {
      assertThat(Answer.read(socket, false).status()).isEqualTo(100);
      socket.getOutputStream().write("lo".getBytes(UTF_8));
      awaitMetric("berth_http_received_bytes_total{api=fs}", 2);
      // The scrape is the other.
      awaitMetric("berth_http_active_requests", 2);
    }
    awaitMetric("berth_http_active_requests", 1);
    assertThat(metrics().get("berth_operations_total{api=fs,operation=PUT,outcome=failed}"))
        .isZero();
  }

  @Test
  void aClientThatStallsIsNoFailureOfTheServer(@TempDir Path other) throws Exception {
    server.close();
    server = new Served(other, Duration.ofMillis(500));
    try (Socket socket = server.begin(server.basic("PUT /_fs/f", "never sent"))) {
      awaitMetric("berth_operations_total{api=fs,operation=PUT,outcome=refused}", 1);
      assertThat(socket.getInputStream().readAllBytes()).asString(UTF_8).doesNotContain(" 201 ");
    }
  }

  @Test
  void healthFollowsTheStoreAndOnlyReadsIt() throws Exception {
    Map<Counter, Long> before = server.volume.counters();
    awaitHealth("200 ok");
    Files.move(store.resolve("volume"), store.resolve("aside"));
    awaitHealth("503 unavailable");
    Files.move(store.resolve("aside"), store.resolve("volume"));
    awaitHealth("200 ok");

    for (Counter counter : List.of(Counter.STORE_PUTS, Counter.STORE_LISTS)) {
      assertThat(server.volume.counters()).containsEntry(counter, before.get(counter));
    }
  }

  @Test
  void aDrainingNodeSaysSoAndStillServes() throws Exception {
    server.monitor.drain();
    awaitHealth("503 draining");
    assertThat(server.s3("PUT /data/key", "late").status()).isEqualTo(200);
  }

  private void awaitHealth(String wanted) throws InterruptedException {
    await(
        () -> {
          Answer answer = server.anonymous("GET /_health", "");
          return answer.status() + " " + answer.json().get("status").asText();
        },
        wanted);
  }

  private void awaitMetric(String series, double wanted) throws InterruptedException {
    await(() -> metrics().get(series), wanted);
  }

  private static <T> void await(Supplier<T> value, T wanted) throws InterruptedException {
    T found = value.get();
    for (int tries = 0; tries < 600 && !wanted.equals(found); tries++) {
      Thread.sleep(50);
      found = value.get();
    }
    assertThat(found).isEqualTo(wanted);
  }

  /** Returns each series' value. Labels lose their quotes. */
  private Map<String, Double> metrics() {
    Answer answer = server.fs("GET /_metrics", "");
    assertThat(answer.headers().get("content-type")).startsWith("text/plain; version=0.0.4");
    return answer
        .text()
        .replace("\"", "")
        .lines()
        .filter(line -> !line.startsWith("#"))
        .map(line -> line.split(" (?=\\S+$)", 2))
        .collect(Collectors.toMap(halves -> halves[0], halves -> Double.valueOf(halves[1])));
  }
}
