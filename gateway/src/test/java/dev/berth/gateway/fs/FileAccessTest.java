package dev.berth.gateway.fs;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.berth.gateway.Answer;
import dev.berth.gateway.Served;
import dev.berth.gateway.Signing;
import dev.berth.gateway.auth.AccessKey;
import dev.berth.gateway.auth.Ids;
import dev.berth.gateway.auth.KeyRing;
import dev.berth.gateway.auth.User;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What keys other than the root key may do. Ann and Bob have uids, and Sam has none. */
class FileAccessTest {
  private static final String DENIED = "403 EACCES";
  private static final String FORBIDDEN = "403 EPERM";
  private static final AccessKey ANN = new AccessKey("ANN", "ann's secret");
  private static final AccessKey BOB = new AccessKey("BOB", "bob's secret");
  private static final AccessKey SAM = new AccessKey("SAM", "sam's secret");

  private static Served server;

  private final String top = "b" + UUID.randomUUID();

  @BeforeAll
  static void start(@TempDir Path store) {
    server = new Served(store);
    KeyRing keys = new KeyRing(server.volume);
    keys.add(ANN, new User("ann", Optional.empty(), Optional.of(Ids.parse("1000:100,50")), true));
    keys.add(BOB, new User("bob", Optional.empty(), Optional.of(Ids.parse("1001:101,50")), false));
    keys.add(SAM, new User("sam", Optional.empty(), Optional.empty(), true));
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  @Test
  void inAPlainDirectoryModesAndAclsDecide() {
    root("POST /_fs/@?op=mkdir", "POST /_fs/@?op=chown&uid=1000");
    JsonNode file = send(ANN, "PUT /_fs/@/f?mode=600", "secret").json();
    assertThat(List.of(file.get("uid").asInt(), file.get("gid").asInt()))
        .containsExactly(1000, 100);
    expect(ANN, "200", "GET /_fs/@/f", "GET /@/f");
    expect(
        BOB, DENIED, "GET /_fs/@/f", "PUT /_fs/@/g", "POST /_fs/@/f?op=append", "DELETE /_fs/@/f");
    expect(BOB, FORBIDDEN, "POST /_fs/@/f?op=chmod&mode=644", "DELETE /_fs/@/f?op=acl");
    expect(ANN, FORBIDDEN, "POST /_fs/@/f?op=chown&uid=1001", "POST /_fs/@/f?op=chown&gid=101");
    assertThat(send(BOB, "GET /_fs/@?op=list", "").text()).contains("\"f\"").doesNotContain("etag");
    String etag = file.get("etag").asText();
    assertThat(send(BOB, "DELETE /_fs/@/f", "", "if-none-match", etag).outcome()).isEqualTo(DENIED);
    send(
        ANN,
        "PUT /_fs/@/f?op=acl",
        FileApiTest.acl("user::rw- user:1001:r-- group::--- other::---"));
    assertThat(send(BOB, "GET /_fs/@/f", "").text()).isEqualTo("secret");
    expect(SAM, DENIED, "GET /_fs/@/f", "GET /_fs/@?op=list", "PUT /_fs/@/g");
  }

  @Test
  void aRewriteNeedsTheRightToWriteAndWidensNothing() {
    root("POST /_fs/@?op=mkdir&mode=777");
    expect(ANN, "201", "PUT /_fs/@/own", "PUT /_fs/@/shared?mode=660", "PUT /_fs/@/odd?mode=662");
    expect(ANN, "200", "POST /_fs/@/shared?op=chown&gid=50");
    expect(BOB, DENIED, "PUT /_fs/@/own");
    assertThat(send(BOB, "PUT /_fs/@/shared", "").text())
        .contains("\"mode\":\"0660\",\"uid\":1001,\"gid\":50");
    assertThat(send(BOB, "PUT /_fs/@/odd", "").text())
        .contains("\"mode\":\"0622\",\"uid\":1001,\"gid\":101");
  }

  @Test
  void aClosedDirectoryRefusesAnUploadBeforeItsBodyIsRead() {
    root("POST /_fs/@?op=mkdir");
    for (String line : List.of("PUT /_fs/@/f", "POST /_fs/@/d/f?op=append&parents")) {
      assertThat(send(ANN, line, "body", "content-md5", "A".repeat(22) + "==").outcome())
          .isEqualTo(DENIED);
    }
  }

  @Test
  void aRecursiveDeleteNamesWhatStopsIt() {
    root("POST /_fs/@?op=mkdir&mode=777");
    expect(ANN, "201", "PUT /_fs/@/d/e/f?parents");
    root("POST /_fs/@/d/e?op=chown&uid=0");
    assertThat(send(ANN, "DELETE /_fs/@/d?recursive", "").json().get("detail").asText())
        .isEqualTo("/" + top + "/d: e/f: permission denied");
  }

  @Test
  void aBucketIsAsPrivateAsInS3AndRevealsNothing() {
    root(
        "PUT /@", "PUT /@/k", "POST /_fs/@?op=chmod&mode=777", "POST /_fs/@/l?op=symlink&target=/");
    root("POST /_fs/@-open/way?op=symlink&target=/@&parents", "POST /_fs/@/k?op=chmod&mode=666");
    for (FileRoute route : FileRoutes.ALL) {
      for (String path : List.of("@/k", "@/absent", "@/k/below", "@/l/x", "@-open/way/k")) {
        String line = route.method() + " /_fs/" + path + "?op=" + route.op() + samples(route);
        String body = route.takesBody() ? FileApiTest.acl("user::rw- group::--- other::---") : "";
        assertThat(send(BOB, line, body).outcome()).as(line).isEqualTo(DENIED);
      }
    }
    assertThat(send(BOB, "GET /_fs/?op=list", "").text())
        .contains(top + "-open")
        .doesNotContain(top + '"');
  }

  @Test
  void aKeyWithoutAUidHasItsBucketButSetsNoPermissions() {
    expect(SAM, "200", "PUT /@");
    expect(
        SAM, "201", "PUT /_fs/@/d/f?parents", "POST /_fs/@/log?op=append", "PUT /_fs/@/t?op=tar");
    expect(SAM, "204", "POST /_fs/@/d?op=rename&to=/@/e", "PUT /_fs/@/e/f?op=xattr&name=user.a");
    expect(SAM, "200", "GET /@/e/f", "GET /@/log", "GET /_fs/@?op=tar");
    root("PUT /_fs/@/sudo?mode=4755");
    expect(
        SAM,
        FORBIDDEN,
        "PUT /_fs/@/g?mode=4755",
        "POST /_fs/@/log?op=chmod&mode=777",
        "POST /_fs/@/log?op=chown&uid=5",
        "PUT /_fs/@/log?op=xattr&name=security.capability",
        "DELETE /_fs/@/log?op=acl",
        "POST /_fs/@/sudo?op=append");
    assertThat(send(SAM, "PUT /_fs/@/sudo", "").json().get("mode").asText()).isEqualTo("0755");
  }

  @Test
  void aPolicyGrantsAPrefix() {
    root("PUT /@", "PUT /@/home/sam/f", "PUT /@/home/samuel/f");
    policy(
        statement("Allow", "s3:*Object", "@/home/${aws:username}/*", ""),
        statement("Allow", "s3:ListBucket", "@", "'StringLike': {'s3:prefix': 'home/sam/*'}"));
    expect(
        SAM,
        "200",
        "GET /_fs/@/home/sam/f",
        "GET /_fs/@/home/sam?op=list",
        "GET /_fs/@/home/sam?op=tar");
    expect(SAM, "201", "POST /_fs/@/home/sam/out?op=symlink&target=../samuel");
    expect(
        SAM,
        DENIED,
        "GET /_fs/@/home?op=list",
        "GET /_fs/@/home?op=tar",
        "GET /_fs/@/home/sam/out/f",
        "POST /_fs/@/home/samuel/f?op=link&to=/@/home/sam/g",
        "POST /_fs/@/home/samuel?op=rename&to=/@/home/sam/g",
        "POST /_fs/@/home/sam/f?op=rename&to=/@/home/g");
    expect(SAM, "204", "DELETE /_fs/@/home/sam?recursive");
  }

  @Test
  void aDenyBindsInAPlainDirectoryAndEveryTreeAboveIt() {
    root("POST /_fs/@?op=mkdir&mode=777");
    expect(
        ANN,
        "201",
        "PUT /_fs/@/a/kept/f?parents",
        "PUT /_fs/@/b/f?parents",
        "PUT /_fs/@/c?parents");
    root("PUT /@/c/f");
    policy(statement("Deny", "s3:*", "@/a/kept/*", ""), statement("Deny", "s3:*", "@/c/*", ""));
    expect(
        ANN,
        DENIED,
        "GET /_fs/@/a/kept/f",
        "GET /_fs/@/c~key/f",
        "GET /_fs/@/a?op=tar",
        "PUT /_fs/@/a?op=tar",
        "POST /_fs/@/a?op=rename&to=/@/z",
        "POST /_fs/@/b?op=rename&to=/@/a/kept",
        "DELETE /_fs/@/a?recursive");
    expect(ANN, "204", "POST /_fs/@/b?op=rename&to=/@/z");
  }

  @Test
  void aDenyByTagBindsTheFileAndAnyTreeThatCouldHoldIt() {
    root("PUT /_fs/@/d/plain?parents");
    server.s3("PUT /" + top + "/d/tagged", "", "x-amz-tagging", "secret=yes");
    policy(
        statement(
            "Deny",
            "s3:GetObject",
            "@/*",
            "'StringEquals': {'s3:ExistingObjectTag/secret': 'yes'}"));
    expect(ANN, "200", "GET /_fs/@/d/plain");
    expect(ANN, DENIED, "GET /_fs/@/d/tagged", "GET /_fs/@/d?op=tar");
  }

  @Test
  void onlyTheRootKeyCrossesOrChangesTheTop() {
    expect(ANN, "200", "PUT /@", "PUT /@/f", "PUT /@-other");
    expect(
        ANN, "409 EXDEV", "POST /_fs/@/f?op=link&to=/@-other/f", "POST /_fs/@?op=rename&to=/@-new");
    expect(
        ANN,
        FORBIDDEN,
        "POST /_fs/@-new?op=mkdir",
        "PUT /_fs/@-new/f?parents",
        "DELETE /_fs/@?recursive",
        "GET /_fs/?op=tar");
    root("POST /_fs/@/f?op=rename&to=/@-other/f");
  }

  @Test
  void noKeyChangesTheObjectsOfAVersionedBucket() {
    expect(ANN, "200", "PUT /@");
    String enabled = "<VersioningConfiguration><Status>Enabled</Status></VersioningConfiguration>";
    send(ANN, "PUT /@?versioning", enabled);
    send(ANN, "PUT /@/d/k", "kept");
    root("POST /_fs/@-open/way?op=symlink&target=/@/d/k&parents", "PUT /_fs/@-open/f");
    for (AccessKey key : List.of(ANN, Signing.KEY)) {
      expect(
          key,
          "403 EROFS",
          "PUT /_fs/@/d/k",
          "POST /_fs/@-open/way?op=truncate&size=0",
          "POST /_fs/@/d/k?op=link&to=/@-open/g",
          "POST /_fs/@/d?op=rename&to=/@/e",
          "PUT /_fs/@/d?op=tar",
          "DELETE /_fs/@?recursive");
    }
    expect(Signing.KEY, "403 EROFS", "POST /_fs/@-open/f?op=rename&to=/@/d/k");
    expect(ANN, "200", "POST /_fs/@/d/k?op=chmod&mode=600");
    assertThat(send(ANN, "GET /_fs/@/d/k", "").text()).isEqualTo("kept");
  }

  private static String samples(FileRoute route) {
    return Stream.of(
            "offset=0", "size=0", "to=/@/new", "target=x", "mode=0", "uid=1", "name=user.a")
        .filter(pair -> route.understood().contains(pair.substring(0, pair.indexOf('='))))
        .map(pair -> "&" + pair)
        .collect(Collectors.joining());
  }

  private static String statement(String effect, String action, String resource, String condition) {
    return "{'Effect': '%s', 'Principal': '*', 'Action': '%s', 'Resource': 'arn:aws:s3:::%s'%s}"
        .formatted(
            effect,
            action,
            resource,
            condition.isEmpty() ? "" : ", 'Condition': {" + condition + "}");
  }

  private void policy(String... statements) {
    String json = "{'Version': '2012-10-17', 'Statement': [" + String.join(",", statements) + "]}";
    Answer answer = send(Signing.KEY, "PUT /@?policy", json.replace('\'', '"').replace("@", top));
    assertThat(answer.status()).as(answer.text()).isEqualTo(204);
  }

  private void root(String... lines) {
    for (String line : lines) {
      assertThat(send(Signing.KEY, line, "").outcome()).as(line).startsWith("20");
    }
  }

  private void expect(AccessKey key, String outcome, String... lines) {
    for (String line : lines) {
      assertThat(send(key, line, "").outcome()).as(line).isEqualTo(outcome);
    }
  }

  /** An {@code @} stands for this test's top-level directory. */
  private Answer send(AccessKey key, String line, String body, String... headers) {
    return server.s3(key, line.replace("@", top), body, headers);
  }
}
