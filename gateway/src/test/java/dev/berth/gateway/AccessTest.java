package dev.berth.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.client.Attributes;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import dev.berth.client.serving.ServedVolume;
import dev.berth.gateway.access.PublicBlock;
import dev.berth.gateway.auth.AccessKey;
import dev.berth.gateway.auth.Ids;
import dev.berth.gateway.auth.KeyRing;
import dev.berth.gateway.auth.User;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Who may do what, through the port. Ann owns the bucket {@code ann}, with the key {@code k}. */
class AccessTest {
  private static final String DENIED = "403 AccessDenied";
  private static final AccessKey ANN = new AccessKey("ANN", "ann's secret");
  private static final AccessKey BOB = new AccessKey("BOB", "bob's secret");

  private Served served;

  @BeforeEach
  void start(@TempDir Path store) {
    served = new Served(store);
    KeyRing keys = new KeyRing(served.volume);
    keys.add(ANN, new User("ann", Optional.empty(), Optional.empty(), true));
    keys.add(BOB, new User("bob", Optional.of("bob@example.org"), Optional.empty(), false));
    assertThat(as(ANN, "PUT /ann", "")).isEqualTo("200");
    assertThat(as(ANN, "PUT /ann/k", "secret")).isEqualTo("200");
  }

  @AfterEach
  void stop() {
    served.close();
  }

  @Test
  void theDefaultIsDenyAndRevealsNoKey() {
    for (String line :
        List.of(
            "GET /ann",
            "GET /ann/k",
            "GET /ann/absent",
            "GET /ann/k?acl",
            "GET /ann/k?tagging",
            "PUT /ann/new",
            "POST /ann/new?uploads",
            "DELETE /ann/k",
            "DELETE /ann",
            "PUT /ann?policy",
            "PUT /fresh")) {
      assertThat(as(BOB, line, "")).as(line).isEqualTo(DENIED);
      assertThat(served.anonymous(line, "").outcome()).as(line).isEqualTo(DENIED);
    }
    assertThat(as(ANN, "GET /ann/absent", "")).isEqualTo("404 NoSuchKey");
    assertThat(as(BOB, "PUT /ann", "")).isEqualTo("409 BucketAlreadyExists");
    assertThat(served.s3("GET /ann/k", "").text()).isEqualTo("secret");
    assertThat(served.s3(BOB, "GET /", "").text()).doesNotContain("<Bucket>");
    assertThat(served.s3(ANN, "GET /", "").text()).contains("<Name>ann</Name>");
  }

  @Test
  void aKeyWorksOnAnotherNodeUntilItIsRevoked(@TempDir Path store) {
    try (ServedVolume admin = Fixtures.openVolume(store);
        Served other = new Served(store)) {
      assertThat(other.s3(BOB, "GET /", "").outcome()).isEqualTo("403 InvalidAccessKeyId");
      new KeyRing(admin).add(BOB, new User("bob", Optional.empty(), Optional.empty(), false));
      assertThat(other.s3(BOB, "GET /", "").outcome()).isEqualTo("200");
      new KeyRing(admin).revoke(BOB.id());
      assertThat(other.s3(BOB, "GET /", "").outcome()).isEqualTo("403 InvalidAccessKeyId");
    }
  }

  @Test
  void grantsAllowWhatTheyNameAndEndWithTheObject() {
    assertThat(as(ANN, "PUT /ann/k?acl", "", "x-amz-grant-read", "emailAddress=bob@example.org"))
        .isEqualTo("200");
    assertThat(served.s3(BOB, "GET /ann/k", "").text()).isEqualTo("secret");
    assertThat(as(BOB, "GET /ann/k?acl", "")).isEqualTo(DENIED);
    String acl = served.s3(ANN, "GET /ann/k?acl", "").text();

    as(ANN, "PUT /ann/k", "newer");
    assertThat(as(BOB, "GET /ann/k", "")).isEqualTo(DENIED);
    assertThat(as(ANN, "PUT /ann/k?acl", acl)).isEqualTo("200");
    assertThat(as(BOB, "GET /ann/k", "")).isEqualTo("200");
    assertThat(as(ANN, "PUT /ann/k?acl", acl.replace("bob", "eve")))
        .isEqualTo("400 InvalidArgument");
  }

  @Test
  void aWriterCannotCopyOrProbeWhatItCannotRead() {
    as(ANN, "PUT /ann?acl", "", "x-amz-grant-write", "id=bob", "x-amz-grant-read", "id=ann");
    for (String key : List.of("k", "absent")) {
      assertThat(as(BOB, "PUT /ann/mine", "", "x-amz-copy-source", "ann/" + key)).isEqualTo(DENIED);
      assertThat(as(BOB, "PUT /ann/" + key, "", "if-match", "\"x\"")).isEqualTo(DENIED);
    }
    assertThat(as(BOB, "PUT /ann/mine", "x")).isEqualTo("200");
    assertThat(as(ANN, "GET /ann/mine", "")).isEqualTo(DENIED);
    assertThat(served.s3(ANN, "GET /ann?prefix=mine", "").text()).contains("<ID>bob</ID>");
  }

  @Test
  void aBatchIsCheckedKeyByKeyAndADenyWins() {
    as(ANN, "PUT /ann/other", "x");
    policy(
        statement("Allow", "'*'", "s3:Delete*", "ann/*"),
        statement("Deny", "{'AWS':'arn:aws:iam:::user/bob'}", "s3:*", "ann/k"));
    String batch =
        "<Delete><Object><Key>k</Key></Object><Object><Key>other</Key></Object></Delete>";
    assertThat(served.s3(BOB, "POST /ann?delete", batch).text())
        .contains("<Key>k</Key><Code>AccessDenied", "<Deleted><Key>other</Key>");
    assertThat(as(ANN, "GET /ann/k", "")).isEqualTo("200");
  }

  @Test
  void versionsHaveAclsOfTheirOwnAndOnlyTheBucketsOwnerDeletesThem() {
    as(
        ANN,
        "PUT /ann?versioning",
        "<%s><Status>Enabled</Status></%1$s>".formatted("VersioningConfiguration"));
    as(ANN, "PUT /ann?acl", "", "x-amz-acl", "public-read-write");
    as(ANN, "PUT /ann/k", "open", "x-amz-acl", "public-read");
    assertThat(as(BOB, "GET /ann/k", "")).isEqualTo("200");
    assertThat(as(BOB, "GET /ann/k?versionId=null", "")).isEqualTo(DENIED);
    assertThat(as(BOB, "PUT /ann/c", "", "x-amz-copy-source", "ann/k?versionId=null"))
        .isEqualTo(DENIED);
    assertThat(as(BOB, "DELETE /ann/k?versionId=null", "")).isEqualTo(DENIED);
    assertThat(as(BOB, "PUT /ann/c", "", "x-amz-object-lock-legal-hold", "ON")).isEqualTo(DENIED);
    assertThat(as(BOB, "DELETE /ann/k", "")).isEqualTo("204");
    assertThat(as(ANN, "PUT /ann/k?acl&versionId=null", "", "x-amz-acl", "public-read"))
        .isEqualTo("200");
    assertThat(served.s3(BOB, "GET /ann/k?versionId=null", "").text()).isEqualTo("secret");
  }

  @Test
  void conditionsSeeTheTagsInABody() {
    String condition = ",'Condition':{'StringEquals':{'s3:RequestObjectTag/a':'yes'}}}";
    policy(statement("Allow", "'*'", "s3:PutObjectTagging", "ann/*").replace("}", condition));
    String tags = "<Tagging><TagSet><Tag><Key>a</Key><Value>%s</Value></Tag></TagSet></Tagging>";
    assertThat(as(BOB, "PUT /ann/k?tagging", tags.formatted("no"))).isEqualTo(DENIED);
    assertThat(as(BOB, "PUT /ann/k?tagging", tags.formatted("yes"))).isEqualTo("200");
  }

  @Test
  void anOwnerCannotLockItselfOut() {
    policy(statement("Deny", "'*'", "s3:*", "*"));
    assertThat(as(ANN, "GET /ann/k", "")).isEqualTo(DENIED);
    assertThat(as(ANN, "DELETE /ann?policy", "")).isEqualTo("204");
    assertThat(as(ANN, "GET /ann/k", "")).isEqualTo("200");
  }

  @Test
  void theBlockClosesWhatIsPublicAndKeepsItSo() {
    as(ANN, "PUT /ann?acl", "", "x-amz-acl", "public-read");
    String open = statement("Allow", "'*'", "s3:GetObject", "ann/*");
    policy(open);
    assertThat(served.anonymous("GET /ann", "").status()).isEqualTo(200);
    assertThat(served.anonymous("GET /ann/k", "").text()).isEqualTo("secret");
    assertThat(served.anonymous("GET /ann/k?response-content-type=text/html", "").outcome())
        .isEqualTo("400 InvalidRequest");
    assertThat(served.s3(ANN, "GET /ann?policyStatus", "").text()).contains("<IsPublic>true");

    String all =
        Stream.of(PublicBlock.values())
            .map(each -> "<%s>true</%1$s>".formatted(each.s3Name()))
            .collect(Collectors.joining());
    as(
        ANN,
        "PUT /ann?publicAccessBlock",
        "<%s>%s</%1$s>".formatted("PublicAccessBlockConfiguration", all));
    assertThat(served.anonymous("GET /ann", "").outcome()).isEqualTo(DENIED);
    assertThat(served.anonymous("GET /ann/k", "").outcome()).isEqualTo(DENIED);
    assertThat(as(ANN, "PUT /ann/n", "", "x-amz-acl", "public-read")).isEqualTo(DENIED);
    assertThat(as(ANN, "PUT /ann?policy", document(open))).isEqualTo(DENIED);
  }

  @Test
  void filesFromOutsideAreRootsUnlessOwnershipIsEnforced() {
    served.fs("PUT /_fs/ann/file", "x");
    assertThat(as(ANN, "GET /ann/file", "")).isEqualTo(DENIED);
    as(
        ANN,
        "PUT /ann?ownershipControls",
        "<OwnershipControls><Rule><ObjectOwnership>BucketOwnerEnforced</ObjectOwnership></Rule>"
            + "</OwnershipControls>");
    assertThat(as(ANN, "GET /ann/file", "")).isEqualTo("200");
    assertThat(as(ANN, "PUT /ann/n", "", "x-amz-acl", "public-read"))
        .isEqualTo("400 AccessControlListNotSupported");
  }

  @Test
  void modesBindAKeyWithAUidAndThoseWhomItLetsIn() {
    AccessKey cy = new AccessKey("CY", "cy's secret");
    new KeyRing(served.volume)
        .add(cy, new User("cy", Optional.empty(), Optional.of(Ids.parse("1000:100")), true));
    assertThat(as(cy, "PUT /home", "")).isEqualTo("200");
    String id =
        served
            .s3(cy, "POST /home/a/b?uploads", "")
            .text()
            .replaceAll("(?s).*<UploadId>|</UploadId>.*", "");
    String etag =
        served.s3(cy, "PUT /home/a/b?partNumber=1&uploadId=" + id, "x").headers().get("etag");
    String parts = "<Part><PartNumber>1</PartNumber><ETag>" + etag + "</ETag></Part>";
    assertThat(
            as(
                cy,
                "POST /home/a/b?uploadId=" + id,
                "<%s>%s</%1$s>".formatted("CompleteMultipartUpload", parts)))
        .isEqualTo("200");
    Stat file = served.files().resolve(VolumePath.of("/home/a/b"));
    assertThat(List.of(file.uid(), file.gid())).containsExactly(1000, 100);

    as(cy, "PUT /home?policy", document(statement("Allow", "'*'", "s3:GetObject", "home/*")));
    assertThat(served.anonymous("GET /home/a/b", "").text()).isEqualTo("x");
    served.files().setAttributes(file.id(), Attributes.NONE.withUid(0).withMode(0600));
    assertThat(as(cy, "GET /home/a/b", "")).isEqualTo(DENIED);
    assertThat(served.anonymous("GET /home/a/b", "").outcome()).isEqualTo(DENIED);
    assertThat(as(cy, "DELETE /home/a/b", "")).isEqualTo("204");
    assertThat(as(cy, "DELETE /home", "")).isEqualTo("204");
  }

  @Test
  void corsAnswersPreflightsAndMarksErrorsToo() {
    String rules =
        "<CORSConfiguration><CORSRule><AllowedOrigin>https://*.example.org</AllowedOrigin>"
            + "<AllowedMethod>GET</AllowedMethod><AllowedHeader>x-amz-*</AllowedHeader>"
            + "</CORSRule></CORSConfiguration>";
    String origin = "https://app.example.org";
    assertThat(as(ANN, "PUT /ann?cors", rules.replace("GET", "PATCH")))
        .isEqualTo("400 InvalidRequest");
    assertThat(as(ANN, "PUT /ann?cors", rules)).isEqualTo("200");
    assertThat(preflight(origin, "GET", "X-Amz-Date").headers())
        .containsEntry("access-control-allow-origin", origin)
        .containsEntry("access-control-allow-headers", "x-amz-date");
    assertThat(preflight(origin, "PUT", "x-amz-date").status()).isEqualTo(403);
    assertThat(preflight(origin, "GET", "range").status()).isEqualTo(403);
    assertThat(preflight(origin + ".test", "GET", "x-amz-date").headers())
        .doesNotContainKey("access-control-allow-origin");
    Answer refused = served.anonymous("GET /ann/k", "", "origin", origin);
    assertThat(refused.outcome()).isEqualTo(DENIED);
    assertThat(refused.headers()).containsEntry("access-control-allow-origin", origin);
  }

  private Answer preflight(String origin, String method, String headers) {
    String asks = "access-control-request-";
    return served.anonymous(
        "OPTIONS /ann/k", "", "origin", origin, asks + "method", method, asks + "headers", headers);
  }

  private String as(AccessKey key, String line, String body, String... headers) {
    return served.s3(key, line, body, headers).outcome();
  }

  private void policy(String... statements) {
    assertThat(as(ANN, "PUT /ann?policy", document(statements))).isEqualTo("204");
  }

  private static String document(String... statements) {
    return ("{'Statement':[" + String.join(",", statements) + "]}").replace('\'', '"');
  }

  private static String statement(String effect, String principal, String action, String resource) {
    return "{'Effect':'%s','Principal':%s,'Action':'%s','Resource':'arn:aws:s3:::%s'}"
        .formatted(effect, principal, action, resource);
  }
}
