package dev.berth.gateway.admin;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.berth.gateway.Answer;
import dev.berth.gateway.Served;
import dev.berth.gateway.auth.AccessKey;
import dev.berth.gateway.auth.Ids;
import dev.berth.gateway.auth.KeyRing;
import dev.berth.gateway.auth.User;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VolumeApiTest {
  private static final AccessKey ANN = new AccessKey("ANN", "ann's secret");
  private static final String SNAPSHOTS = "/_volume/snapshots";

  private static Served server;

  @BeforeAll
  static void start(@TempDir Path store) {
    server = new Served(store);
    new KeyRing(server.volume)
        .add(ANN, new User("ann", Optional.empty(), Optional.of(Ids.parse("1000:100")), true));
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  @Test
  void everyRouteNeedsAKeyAndMostTheRootKey() {
    assertThat(VolumeApi.ROUTES)
        .allMatch(route -> server.anonymous(route.toString(), "").status() == 401)
        .filteredOn(route -> !server.s3(ANN, route.toString(), "").outcome().equals("403 EPERM"))
        .map(VolumeRoute::toString)
        .containsExactly("GET /_volume", "GET " + SNAPSHOTS);
  }

  @Test
  void anotherSiteCannotUseARememberedPassword() {
    String line = "POST " + SNAPSHOTS + "?name=forged&path=/";
    assertThat(server.fs(line, "", "sec-fetch-site", "cross-site").outcome())
        .isEqualTo("403 EPERM");
  }

  @Test
  void aBadSignatureDoesNotMakeABrowserAskForTheSecret() {
    List<Answer> answers =
        List.of(
            server.s3(new AccessKey("ANN", "guess"), "GET /_volume", ""),
            server.anonymous("GET " + server.presigned("/_fs/a").replace("/a?", "/b?"), ""));
    assertThat(answers)
        .map(answer -> answer.status() + " " + answer.headers().get("www-authenticate"))
        .containsOnly("401 AWS4-HMAC-SHA256");
  }

  @Test
  void aKeyLearnsWhomItStandsFor() {
    assertThat(server.s3(ANN, "GET /_volume", "").text())
        .contains(server.volume.id())
        .contains("\"readOnly\":false,\"user\":\"ann\",\"root\":false,\"uid\":1000");
  }

  @Test
  void theOnlyNodeManagesAndHoldsTheLeases() {
    server.fs("POST /_fs/led?op=mkdir", "");
    assertThat(server.fs("GET /_volume/nodes", "").json().get("nodes"))
        .singleElement()
        .matches(node -> node.get("self").asBoolean() && node.get("manager").asBoolean())
        .matches(node -> node.get("leases").asInt() > 0 && node.get("local").asLong() > 0);
  }

  @Test
  void snapshotsComeInPages() {
    List.of("p/c", "p/a", "q", "p/b")
        .forEach(name -> server.fs("POST " + SNAPSHOTS + "?path=/caf%E9&name=" + name, ""));

    JsonNode first = server.fs("GET " + SNAPSHOTS + "?prefix=p/&limit=2", "").json();
    String after = "&after=" + first.get("next").asText();
    JsonNode last = server.fs("GET " + SNAPSHOTS + "?prefix=p/&limit=2" + after, "").json();

    assertThat(first.findValuesAsText("name")).containsExactly("p/a", "p/b");
    assertThat(last.findValuesAsText("name")).containsExactly("p/c");
    assertThat(last.findValuesAsText("pathEncoded")).containsExactly("/caf%E9");
    assertThat(last.has("next")).isFalse();
  }

  @Test
  void aKeySeesOnlySnapshotsOfWhatItMayList() {
    server.fs("POST /_fs/open?op=mkdir", "");
    server.fs("POST /_fs/closed?op=mkdir&mode=700", "");
    server.s3("PUT /roots", "");
    server.s3(ANN, "PUT /anns", "");
    for (String path : List.of("/open", "/closed", "/roots", "/anns", "/gone")) {
      server.fs("POST " + SNAPSHOTS + "?name=seen" + path + "&path=" + path, "");
    }

    JsonNode page = server.s3(ANN, "GET " + SNAPSHOTS + "?prefix=seen&limit=2", "").json();
    assertThat(page.findValuesAsText("name")).containsExactly("seen/anns", "seen/open");
    assertThat(page.has("next")).isFalse();
  }

  @ParameterizedTest
  @CsvSource({
    "GET /_volume/absent, 404 ENOENT",
    "PUT /_volume/snapshots, 405 EINVAL",
    "GET /_volume/nodes?limit=1, 400 EINVAL",
    "GET /_volume/snapshots?limit=1001, 400 EINVAL",
    "POST /_volume/snapshots?name=a, 400 EINVAL",
    "POST /_volume/snapshots?name=a&path=relative, 400 EINVAL",
    "DELETE /_volume/snapshots, 400 EINVAL"
  })
  void whatIsNotUnderstoodIsRefused(String line, String outcome) {
    assertThat(server.fs(line, "").outcome()).isEqualTo(outcome);
  }
}
