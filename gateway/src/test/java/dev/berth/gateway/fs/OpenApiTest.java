package dev.berth.gateway.fs;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.berth.gateway.Answer;
import dev.berth.gateway.Served;
import dev.berth.gateway.admin.VolumeApi;
import dev.berth.gateway.admin.VolumeRoute;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds the served document to the routing table, and to what each operation really answers. */
class OpenApiTest {
  private static final Map<String, String> SAMPLES =
      Map.of(
          "offset", "1", "size", "1", "to", "/to", "target", "f", "mode", "0600", "name", "user.a");

  private static Served server;
  private static JsonNode document;

  /** One entry of a method's {@code x-operations}. */
  private record Described(String method, JsonNode json) {
    String op() {
      return json.path("op").asText();
    }

    List<String> list(String field) {
      return texts(json.path(field));
    }

    @Override
    public String toString() {
      return (method + " " + op()).strip();
    }
  }

  @BeforeAll
  static void start(@TempDir Path store) {
    server = new Served(store);
    document = server.anonymous("GET /_openapi.json", "").json();
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  static Stream<Described> operations() {
    return fileRoutes()
        .propertyStream()
        .flatMap(
            method ->
                method
                    .getValue()
                    .path("x-operations")
                    .valueStream()
                    .map(json -> new Described(method.getKey().toUpperCase(Locale.ROOT), json)));
  }

  @Test
  void theDocumentHasEveryRouteAndNoOther() {
    assertThat(
            operations()
                .map(it -> List.of(it.method, it.op(), it.list("takes"), it.json.has("body"))))
        .containsExactlyInAnyOrderElementsOf(
            FileRoutes.ALL.stream()
                .map(it -> List.of(it.method(), it.op(), it.understood(), it.takesBody()))
                .toList());
  }

  @ParameterizedTest
  @ValueSource(strings = {"get", "put", "post", "delete"})
  void aMethodDeclaresExactlyWhatItsOperationsTakeAndAnswer(String method) {
    List<Described> own = operations().filter(it -> it.method.equalsIgnoreCase(method)).toList();
    JsonNode parameters = fileRoutes().get(method).get("parameters");
    assertThat(texts(parameters.at("/0/schema/enum")))
        .hasSameElementsAs(own.stream().map(Described::op).filter(op -> !op.isEmpty()).toList());
    assertThat(parameters.valueStream().skip(1).map(it -> resolve(it).get("name").asText()))
        .hasSameElementsAs(own.stream().flatMap(it -> it.list("takes").stream()).toList());
    assertThat(names(fileRoutes().get(method).get("responses")))
        .filteredOn(status -> !status.equals("default"))
        .hasSameElementsAs(
            own.stream().flatMap(it -> names(it.json.get("replies")).stream()).toList());
  }

  @Test
  void everyReferenceAndOtherPathLeadsSomewhere() {
    assertThat(document.findParents("$ref"))
        .isNotEmpty()
        .noneMatch(it -> resolve(it).isMissingNode());
    assertThat(names(document.get("paths")))
        .filteredOn(path -> !path.startsWith("/_fs/") && !path.startsWith("/_volume"))
        .hasSize(3)
        .allMatch(path -> server.fs("GET " + path, "").status() == 200);
  }

  @ParameterizedTest
  @MethodSource("operations")
  void anOperationAnswersAsDescribed(Described operation) {
    String top = "/_fs/" + UUID.randomUUID();
    server.fs("PUT " + top + "/f?parents", "bytes");
    server.fs("PUT " + top + "/f?op=xattr&name=user.a", "value");
    server.fs("POST " + top + "/link?op=symlink&target=f", "");
    server.fs("DELETE /_fs/to", "");
    String path =
        switch (operation.op()) {
          case "list", "usage", "tar" -> top;
          case "mkdir", "symlink" -> top + "/new";
          default -> top + "/f";
        };
    String line = operation.method + " " + path + "?op=" + operation.op();
    List<String> needs = operation.list("needs");
    for (String left : needs) {
      Answer refused = server.fs(line + query(needs.stream().filter(it -> !it.equals(left))), "");
      assertThat(refused.outcome()).isEqualTo("400 EINVAL");
      assertConforms(refused.json(), document.at("/components/schemas/Problem"));
    }
    String body =
        operation.json.has("body") ? FileApiTest.acl("user::rw- group::--- other::---") : "";
    String either = operation.op().equals("chown") ? "&gid=1" : "";
    Answer answer = server.fs(line + query(needs.stream()) + either, body);
    JsonNode replies = operation.json.get("replies");
    assertThat(names(replies)).as(answer.text()).contains(String.valueOf(answer.status()));
    String kind = replies.get(String.valueOf(answer.status())).asText();
    JsonNode schema = document.at("/components/schemas/" + kind);
    assertThat("application/json".equals(answer.headers().get("content-type")))
        .isEqualTo(schema.isObject());
    if (schema.isObject()) {
      assertConforms(answer.json(), schema);
    }
  }

  @Test
  void theVolumesRoutesAreDescribedAndAnswerSo() {
    assertThat(
            names(document.get("paths")).stream()
                .filter(path -> path.startsWith("/_volume"))
                .flatMap(path -> document.get("paths").get(path).valueStream()))
        .hasSameSizeAs(VolumeApi.ROUTES);
    server.fs("POST /_volume/snapshots?name=listed&path=/", "");
    for (VolumeRoute route : VolumeApi.ROUTES) {
      JsonNode described =
          document.get("paths").get(route.path()).get(route.method().toLowerCase(Locale.ROOT));
      assertThat(described.path("parameters").valueStream().map(it -> resolve(it).get("name")))
          .map(JsonNode::asText)
          .isEqualTo(route.parameters());
      assertThat(described.get("summary").asText().endsWith("Only for the root key"))
          .isEqualTo(route.needsRootKey());

      String query =
          Map.of("POST", "?name=s&path=/", "DELETE", "?name=s").getOrDefault(route.method(), "");
      Answer answer = server.fs(route + query, "");
      JsonNode reply = described.at("/responses/" + answer.status());
      assertThat(reply.isObject()).as(answer.text()).isTrue();
      if (reply.has("content")) {
        assertConforms(answer.json(), reply.at("/content/application~1json/schema"));
      }
    }
  }

  private static void assertConforms(JsonNode value, JsonNode reference) {
    JsonNode schema = resolve(reference);
    String type = value.isIntegralNumber() ? "integer" : value.getNodeType().name();
    assertThat(type).isEqualToIgnoringCase(schema.path("type").asText());
    if (value.isArray()) {
      assertThat(value).isNotEmpty().allSatisfy(item -> assertConforms(item, schema.get("items")));
    } else if (value.isObject()) {
      assertThat(names(value))
          .containsAll(texts(schema.get("required")))
          .isSubsetOf(names(schema.get("properties")));
      names(value).forEach(it -> assertConforms(value.get(it), schema.get("properties").get(it)));
    }
  }

  private static String query(Stream<String> parameters) {
    return parameters.map(it -> "&" + it + "=" + SAMPLES.get(it)).collect(Collectors.joining());
  }

  private static JsonNode fileRoutes() {
    return document.get("paths").get("/_fs/{path}");
  }

  private static JsonNode resolve(JsonNode node) {
    return node.has("$ref") ? document.at(node.get("$ref").asText().substring(1)) : node;
  }

  private static List<String> names(JsonNode object) {
    return object.propertyStream().map(Map.Entry::getKey).toList();
  }

  private static List<String> texts(JsonNode array) {
    return array.valueStream().map(JsonNode::asText).toList();
  }
}
