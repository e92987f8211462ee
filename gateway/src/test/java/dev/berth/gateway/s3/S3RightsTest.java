package dev.berth.gateway.s3;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.gateway.Answer;
import dev.berth.gateway.Served;
import dev.berth.gateway.auth.AccessKey;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Every operation in the routing table, on a bucket of Ann's. Each request is made from its route.
 */
class S3RightsTest {
  private static final String DENIED = "403 AccessDenied";

  /** For the operations that read their body before they know what they are asked. */
  private static final Map<String, String> BODIES =
      Map.of(
          "DeleteObjects", "<Delete><Object><Key>k</Key></Object></Delete>",
          "PutObjectTagging", "<Tagging><TagSet/></Tagging>",
          "PutObjectLegalHold", "<LegalHold><Status>ON</Status></LegalHold>",
          "PutObjectRetention", "<Retention/>",
          "PostObject",
              "--e\r\n" + field("key", "k") + "--e\r\n" + field("file", "x") + "--e--\r\n");

  private static final Map<String, String[]> HEADERS =
      Map.of(
          "PostObject", new String[] {"content-type", "multipart/form-data; boundary=e"},
          "PutObjectAcl", new String[] {"x-amz-acl", "public-read"},
          "GetObjectAttributes", new String[] {"x-amz-object-attributes", "ETag"});

  private static Served server;
  private static AccessKey ann;
  private static AccessKey bob;
  private static List<AccessKey> badKeys;

  private final String bucket = "b" + UUID.randomUUID();
  private String annsUpload;

  @BeforeAll
  static void start(@TempDir Path store) {
    server = new Served(store);
    ann = server.newKey("ann", "", true);
    bob = server.newKey("bob", "", false);
    badKeys = server.badKeys();
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  @BeforeEach
  void fill() {
    ok(server.s3(ann, "PUT /" + bucket, "", "x-amz-bucket-object-lock-enabled", "true"));
    ok(server.s3(ann, "PUT /" + bucket + "/k", "Ann's data"));
    annsUpload = startUpload(ann);
  }

  static Stream<Named<Route>> routes() {
    return Stream.concat(Routes.ALL.stream(), AccessRoutes.ALL.stream())
        .map(route -> Named.of(route.name(), route));
  }

  @ParameterizedTest
  @MethodSource("routes")
  void isRefusedWithoutTheRightAndChangesNothing(Route route) {
    // A form is signed in its fields, so its caller here is always anonymous.
    boolean form = route.name().equals("PostObject");
    Optional<AccessKey> other = Optional.of(bob).filter(key -> !form);
    allow("Action", "s3:*");
    String bobsUpload = startUpload(bob);
    ok(server.s3("DELETE /" + bucket + "?policy", ""));

    assertRefused(route, Optional.empty(), annsUpload);
    for (AccessKey key : badKeys) {
      assertThat(send(route, Optional.of(key), annsUpload).status()).isEqualTo(403);
    }
    if (route.level() == Address.Level.SERVICE) {
      assertThat(ok(send(route, other, annsUpload)).text()).doesNotContain(bucket);
      return;
    }
    assertRefused(route, other, annsUpload);

    allow("NotAction", route.action().toString());
    assertRefused(route, other, annsUpload);

    setPolicy(
        statement("Allow", "Action", "s3:*"), statement("Deny", "Action", "" + route.action()));
    assertRefused(route, other, bobsUpload);

    allow("Action", "s3:*");
    Answer allowed =
        send(route, route.name().equals("CreateBucket") ? Optional.of(ann) : other, bobsUpload);
    assertThat(server.logged(allowed)).containsEntry("operation", route.name());
    assertThat(allowed.status()).as("the same request with the right").isNotIn(403, 500, 501);
    assertThat(allowed.text()).doesNotContain("AccessDenied");
  }

  @Test
  void anUploadIsFilledAndCompletedOnlyByWhoStartedIt() {
    allow("Action", "s3:*");
    String bobs = startUpload(bob);
    for (String name : List.of("UploadPart", "UploadPartCopy", "CompleteMultipartUpload")) {
      assertRefused(route(name), Optional.of(bob), annsUpload);
      assertRefused(route(name), Optional.of(ann), bobs);
    }
    assertThat(ok(send(route("ListParts"), Optional.of(ann), bobs)).text())
        .contains("<Initiator><ID>bob</ID>");
    ok(send(route("AbortMultipartUpload"), Optional.of(bob), annsUpload));
  }

  @Test
  void aWriterListsAndAbortsItsOwnUploadsAndTheBucketsOwnerAny() {
    ok(server.s3(ann, "PUT /" + bucket + "?acl", "", "x-amz-grant-write", "id=bob,id=ann"));
    String first = startUpload(bob);
    String second = startUpload(bob);
    for (Route route : List.of(route("ListParts"), route("AbortMultipartUpload"))) {
      assertRefused(route, Optional.of(bob), annsUpload);
      ok(send(route, Optional.of(bob), first));
      ok(send(route, Optional.of(ann), second));
    }
    Route abort = route("AbortMultipartUpload");
    assertThat(send(abort, Optional.of(bob), first).outcome()).isEqualTo("404 NoSuchUpload");
    assertRefused(abort, Optional.empty(), first);
  }

  private void assertRefused(Route route, Optional<AccessKey> key, String upload) {
    long written = server.volume.traffic().bytesWritten();
    Answer answer = send(route, key, upload);
    // A batch is refused key by key, and the answer to HEAD has no body.
    String refusal =
        route.name().equals("DeleteObjects")
            ? "200 AccessDenied"
            : route.method().equals("HEAD") ? "403" : DENIED;
    assertThat(answer.outcome()).as("%s: %s", key, answer.text()).isEqualTo(refusal);
    assertThat(server.volume.traffic().bytesWritten()).as("bytes stored").isEqualTo(written);
  }

  private Answer send(Route route, Optional<AccessKey> key, String upload) {
    String path =
        switch (route.level()) {
          case SERVICE -> "/";
          case BUCKET -> "/" + bucket + (route.name().equals("CreateBucket") ? "-new" : "");
          case OBJECT -> "/" + bucket + "/k";
        };
    Map<String, String> values =
        Map.of(
            "list-type",
            "=2",
            "uploadId",
            "=" + upload + (route.method().equals("PUT") ? "&partNumber=1" : ""));
    String query =
        route.selectors().stream()
            .filter(name -> !name.startsWith("x-amz-"))
            .map(name -> name + values.getOrDefault(name, ""))
            .collect(Collectors.joining("&"));
    String line = route.method() + " " + path + (query.isEmpty() ? "" : "?" + query);
    String body = BODIES.getOrDefault(route.name(), "");
    String[] headers =
        route.selectors().contains("x-amz-copy-source")
            ? new String[] {"x-amz-copy-source", bucket + "/k"}
            : HEADERS.getOrDefault(route.name(), new String[0]);
    return key.map(it -> server.s3(it, line, body, headers))
        .orElseGet(() -> server.anonymous(line, body, headers));
  }

  private String startUpload(AccessKey key) {
    String reply = ok(server.s3(key, "POST /" + bucket + "/k?uploads", "")).text();
    return reply.replaceFirst("(?s).*<UploadId>(.*?)<.*", "$1");
  }

  private void allow(String element, String action) {
    setPolicy(statement("Allow", element, action));
  }

  private void setPolicy(String... statements) {
    String policy = "{'Version':'2012-10-17','Statement':[" + String.join(",", statements) + "]}";
    ok(server.s3("PUT /" + bucket + "?policy", policy.replace('\'', '"')));
  }

  private String statement(String effect, String element, String action) {
    return "{'Effect':'%s','Principal':'*','%s':'%s','Resource':['%s','%4$s/*']}"
        .formatted(effect, element, action, "arn:aws:s3:::" + bucket);
  }

  private static Route route(String name) {
    return Routes.ALL.stream().filter(route -> route.name().equals(name)).findAny().orElseThrow();
  }

  private static String field(String name, String value) {
    return "Content-Disposition: form-data; name=\"" + name + "\"\r\n\r\n" + value + "\r\n";
  }

  private static Answer ok(Answer answer) {
    assertThat(answer.status()).as(answer.text()).isBetween(200, 299);
    return answer;
  }
}
