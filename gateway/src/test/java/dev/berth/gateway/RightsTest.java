package dev.berth.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.gateway.admin.VolumeApi;
import dev.berth.gateway.admin.VolumeRoute;
import dev.berth.gateway.auth.AccessKey;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Who may use what is on the port. {@code S3RightsTest} and {@code FileRightsTest} go over their
 * own tables, and {@code MessageRightsTest} over what nodes send each other.
 */
class RightsTest {
  /** All that needs no key. None of it tells anything of the volume. */
  private static final List<String> PUBLIC = List.of("/_console", "/_health", "/_openapi.json");

  private static Served server;
  private static AccessKey ordinary;
  private static List<AccessKey> badKeys;

  @BeforeAll
  static void start(@TempDir Path store) {
    server = new Served(store);
    ordinary = server.newKey("bob", "", false);
    badKeys = server.badKeys();
    server.s3("PUT /private", "");
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  static Stream<String> roots() {
    Routing routing = new Routing(server.volume, server.options, server.monitor);
    return Stream.concat(routing.apis.keySet().stream(), routing.documents.keySet().stream());
  }

  static List<VolumeRoute> volumeRoutes() {
    return VolumeApi.ROUTES;
  }

  @Test
  void everyRootHasItsRoutesTested() {
    assertThat(roots().filter(root -> !PUBLIC.contains(root)))
        .containsExactlyInAnyOrder("/_fs", "/_volume", "/_metrics");
  }

  @ParameterizedTest
  @MethodSource("roots")
  void aRootNeedsAKeyUnlessItIsPublicAndThenCanOnlyBeRead(String root) {
    for (String method : List.of("GET", "HEAD", "PUT", "POST", "DELETE", "OPTIONS")) {
      Answer answer = server.anonymous(method + " " + root, "");
      if (!PUBLIC.contains(root)) {
        assertNeedsAKey(method + " " + root);
        assertNeedsAKey(method + " " + root + "/below");
      } else if (method.matches("GET|HEAD")) {
        assertThat(answer.status()).isIn(200, 308);
        assertThat(answer.text()).doesNotContain(server.volume.id());
      } else {
        assertThat(answer.status()).as(method).isGreaterThanOrEqualTo(400);
      }
    }
  }

  @Test
  void metricsAreForAnyKeyAndSoNameNothing() {
    Answer metrics = server.s3(ordinary, "GET /_metrics", "");
    assertThat(metrics.status()).isEqualTo(200);
    assertThat(metrics.text()).contains("CreateBucket").doesNotContain("private", "bob");
  }

  @ParameterizedTest
  @MethodSource("volumeRoutes")
  void anOrdinaryKeyChangesNothingAndSeesNoOtherUsersThings(VolumeRoute route) {
    server.s3("DELETE /_volume/snapshots?name=new", "");
    server.s3("POST /_volume/snapshots?name=old&path=/private", "");
    Map<String, String> values =
        Map.of("name", route.method().equals("POST") ? "new" : "old", "path", "/private");
    String line =
        route.parameters().stream()
            .filter(values::containsKey)
            .map(name -> name + "=" + values.get(name))
            .collect(Collectors.joining("&", route + "?", ""));

    assertNeedsAKey(line);
    Answer answer = server.s3(ordinary, line, "");
    assertThat(answer.status()).isEqualTo(route.needsRootKey() ? 403 : 200);
    assertThat(route.needsRootKey() || route.method().equals("GET")).isTrue();
    assertThat(answer.text()).doesNotContain("private", "127.0.0.1");
    assertThat(server.s3(line, "").status()).as("with the root key").isBetween(200, 299);
  }

  private static void assertNeedsAKey(String line) {
    assertThat(server.anonymous(line, "").status()).as(line).isEqualTo(401);
    for (AccessKey key : badKeys) {
      assertThat(server.s3(key, line, "").status()).as(line).isEqualTo(401);
    }
  }
}
