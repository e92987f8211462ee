package dev.berth.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.client.Attributes;
import dev.berth.client.Expect;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.VolumePath;
import dev.berth.client.serving.ServedFileSystem;
import java.util.List;
import org.junit.jupiter.api.Test;

class VersioningTest extends BucketRequests {
  @Test
  void aDeleteMarkerHidesVersionsUntilItIsRemoved() {
    ok("PUT /dir/k", "zero");
    versioning("Enabled");
    String one = putVersion("dir/k", "one");
    String marker = ok("DELETE /dir/k", "").headers().get("x-amz-version-id");
    assertThat(s3("GET /dir/k", "").headers()).containsEntry("x-amz-delete-marker", "true");
    assertThat(outcome("GET /dir/k?versionId=" + marker)).isEqualTo("405 MethodNotAllowed");
    assertThat(ok("GET ?delimiter=/", "").text()).doesNotContain("dir/");
    assertThat(listed("?versions&prefix=dir/", "Key")).containsExactly("dir/k", "dir/k", "dir/k");
    assertThat(listed("?versions", "VersionId")).containsExactly(marker, one, "null");
    assertThat(listed("?versions&max-keys=1", "NextVersionIdMarker")).containsExactly(marker);
    assertThat(listed("?versions&key-marker=dir/k&version-id-marker=" + one, "VersionId"))
        .containsExactly("null");
    assertThat(outcome("DELETE ")).isEqualTo("409 BucketNotEmpty");
    ok("PUT /copy", "", "x-amz-copy-source", bucket + "/dir/k?versionId=null");
    assertThat(ok("GET /copy", "").text()).isEqualTo("zero");
    ok("DELETE /dir/k?versionId=" + marker, "");
    assertThat(ok("GET /dir/k", "").text()).isEqualTo("one");
    assertThat(outcome("GET /dir/k?versionId=" + marker)).isEqualTo("404 NoSuchVersion");
    assertThat(outcome("GET /dir/k?versionId=x")).isEqualTo("400 InvalidArgument");
  }

  @Test
  void aFileKeepsOneEtagInEveryReplyAndAsAnOlderVersion() {
    ServedFileSystem files = server.files();
    files.create(
        files.resolve(VolumePath.of("/" + bucket)).id(),
        Name.of("f"),
        new NewFile.Regular(Fixtures.content(files, new byte[3])),
        Attributes.NONE,
        Expect.ABSENT);
    String etag = ok("HEAD /f", "").headers().get("etag");
    assertThat(listed("", "ETag")).containsExactly(etag.replace("\"", "&quot;"));
    versioning("Enabled");
    ok("PUT /f", "new");
    assertThat(ok("GET /f?versionId=null", "").headers()).containsEntry("etag", etag);
  }

  @Test
  void eachVersionHasItsOwnTags() {
    versioning("Enabled");
    String old = putVersion("k", "", "x-amz-tagging", "b=2&a");
    ok("PUT /copy", "", "x-amz-copy-source", bucket + "/k");
    ok("PUT /k", "");
    assertThat(listed("/copy?tagging", "Key")).containsExactly("a", "b");
    ok("PUT /k?tagging&versionId=" + old, xml("Tagging", xml("TagSet", tag("c d", "+"))));
    assertThat(listed("/k?tagging&versionId=" + old, "Value")).containsExactly("+");
    assertThat(listed("/k?tagging", "Key")).isEmpty();
    assertThat(outcome("PUT /k", "x-amz-tagging", "aws:a=b")).isEqualTo("400 InvalidTag");
    assertThat(outcome("GET ?tagging")).isEqualTo("404 NoSuchTagSet");
  }

  @Test
  void aBatchReportsEachConditionAndVersion() {
    ok("PUT /a", "1");
    ok("PUT /b", "1");
    Answer answer =
        ok(
            "POST ?delete",
            xml(
                "Delete",
                xml("Object", xml("Key", "a"), xml("VersionId", "null")),
                xml("Object", xml("Key", "b"), xml("Size", "2"))));
    assertThat(texts(answer, "Code")).containsExactly("PreconditionFailed");
    assertThat(listed("", "Key")).containsExactly("b");
  }

  @Test
  void aLockedVersionYieldsOnlyToABypassAndNeverUnderAHold() {
    String rule = xml("Rule", xml("DefaultRetention", xml("Mode", "GOVERNANCE"), xml("Days", "1")));
    String lock = xml("ObjectLockConfiguration", xml("ObjectLockEnabled", "Enabled"), rule);
    assertThat(s3("PUT ?object-lock", lock).outcome()).isEqualTo("409 InvalidBucketState");
    versioning("Enabled");
    ok("PUT ?object-lock", lock);
    String version = "versionId=" + putVersion("k", "kept", "x-amz-object-lock-legal-hold", "ON");
    String bypass = "x-amz-bypass-governance-retention";
    assertThat(listed("/k?retention", "Mode")).containsExactly("GOVERNANCE");
    assertThat(server.fs("DELETE /_fs/" + bucket + "/k", "").outcome()).isEqualTo("403 EROFS");
    assertThat(outcome("DELETE /k?" + version, bypass, "true")).isEqualTo("403 AccessDenied");
    ok("PUT /k?legal-hold", xml("LegalHold", xml("Status", "OFF")));
    assertThat(outcome("DELETE /k?" + version)).isEqualTo("403 AccessDenied");
    assertThat(s3("PUT /k?retention", xml("Retention")).outcome()).isEqualTo("403 AccessDenied");
    ok("DELETE /k?" + version, "", bypass, "true");
    assertThat(listed("?versions", "Key")).isEmpty();
  }

  @Test
  void keysListInByteOrderWhetherOrNotTheyArePaths() {
    for (String key : List.of("x/1", "x%2B", "foo/bar", "foo/bar/baz", "a//b", "a/b")) {
      ok("PUT /" + key, key);
    }
    assertThat(listed("?encoding-type=url", "Key"))
        .containsExactly("a//b", "a/b", "foo/bar", "foo/bar/baz", "x%2B", "x/1");
    assertThat(ok("GET /a//b", "").text()).isEqualTo("a//b");
    assertThat(listed("?encoding-type=url&prefix=x&max-keys=1", "NextMarker"))
        .containsExactly("x%2B");
    assertThat(listed("?marker=x%2B&max-keys=1", "IsTruncated")).containsExactly("false");
  }

  @Test
  void aNameThatIsNotUtf8IsListedAndRead() {
    ServedFileSystem files = server.files();
    files.create(
        files.resolve(VolumePath.of("/" + bucket)).id(),
        new Name(Fixtures.raw("caf\351")),
        NewFile.EMPTY,
        Attributes.NONE,
        Expect.ABSENT);
    ok("PUT /cafe", "");
    assertThat(listed("", "Key")).containsExactly("caf%E9~raw", "cafe");
    assertThat(outcome("GET /caf%25E9~raw")).isEqualTo("200");
  }
}
