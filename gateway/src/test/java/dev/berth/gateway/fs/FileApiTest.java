package dev.berth.gateway.fs;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.berth.Bytes;
import dev.berth.client.Attributes;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.gateway.Answer;
import dev.berth.gateway.Served;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FileApiTest {
  private static Served server;

  @BeforeAll
  static void start(@TempDir Path store) {
    server = new Served(store);
    server.fs("PUT /_fs/fixed/file?parents", "0123456789");
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  @Test
  void aFileIsWrittenReadRenamedAndDeleted() {
    assertThat(server.fs("POST /_fs/life?op=mkdir&mode=700", "").json().get("mode").asText())
        .isEqualTo("0700");
    assertThat(server.fs("PUT /_fs/life/a?mode=0600", "first").status()).isEqualTo(201);
    Answer second = server.fs("PUT /_fs/life/a", "second");
    assertThat(second.status()).isEqualTo(200);
    assertThat(second.json().get("mode").asText()).isEqualTo("0600");
    assertThat(server.fs("POST /_fs/life/a?op=rename&to=/life/b%2Bc", "").status()).isEqualTo(204);
    assertThat(server.fs("GET /_fs/life/b+c", "", "range", "bytes=3-").text()).isEqualTo("ond");
    assertThat(server.s3("GET /life/b%2Bc", "").headers())
        .containsEntry("etag", second.json().get("etag").asText());
    assertThat(server.fs("DELETE /_fs/life/b+c", "").status()).isEqualTo(204);
    assertThat(server.fs("DELETE /_fs/life", "").status()).isEqualTo(204);
    assertThat(server.fs("GET /_fs/life?op=stat", "").outcome()).isEqualTo("404 ENOENT");
  }

  @Test
  void aListingPagesThroughNamesOfAnyBytes() {
    // In the order of their S3 keys, where a byte that is not UTF-8 is escaped.
    List<String> names = List.of("%01%22", "%FF", "a%20b", "caf%E9", "caf%C3%A9");
    names.forEach(name -> server.fs("PUT /_fs/names/" + name + "?parents", name));
    List<String> listed = new ArrayList<>();
    String next = "";
    for (int pages = 0; pages < 3; pages++) {
      JsonNode page = server.fs("GET /_fs/names/?op=list&limit=2&after=" + next, "").json();
      page.get("entries").forEach(entry -> listed.add(entry.get("nameEncoded").asText()));
      next = page.path("next").asText();
    }
    assertThat(listed).isEqualTo(names);
    assertThat(next).isEmpty();
    assertThat(server.fs("GET /_fs/names/caf%E9", "").text()).isEqualTo("caf%E9");
  }

  @Test
  void aReadFollowsALinkAndAStatDoesNot() {
    ServedFileSystem files = server.files();
    NewFile link = new NewFile.Symlink(Bytes.utf8("fixed/file"));
    files.create(files.root(), Name.of("link"), link, Attributes.NONE, Expect.ABSENT);
    assertThat(server.fs("GET /_fs/link", "").text()).isEqualTo("0123456789");
    assertThat(server.fs("GET /_fs/link?op=stat", "").json().get("target").asText())
        .isEqualTo("fixed/file");
    assertThat(server.fs("GET /_fs/link?op=stat&follow", "").json().get("type").asText())
        .isEqualTo("regular");
  }

  @Test
  void conditionsGuardWrites() {
    String etag = server.fs("PUT /_fs/guarded", "one", "if-none-match", "*").headers().get("etag");
    assertThat(server.fs("PUT /_fs/guarded", "two", "if-none-match", "*").outcome())
        .isEqualTo("412 ECANCELED");
    assertThat(server.fs("PUT /_fs/guarded", "three", "if-match", etag).status()).isEqualTo(200);
    assertThat(server.fs("DELETE /_fs/guarded", "", "if-match", etag).outcome())
        .isEqualTo("412 ECANCELED");
    assertThat(server.fs("PUT /_fs/guarded", "x", "content-range", "bytes 0-0/5").outcome())
        .isEqualTo("501 ENOTSUP");
    assertThat(server.fs("GET /_fs/guarded", "").text()).isEqualTo("three");
  }

  @Test
  void bytesAreWrittenAtAnOffsetAppendedAndCutOff() {
    assertThat(server.fs("PUT /_fs/edits/f?op=write&offset=2&parents", "cd").status())
        .isEqualTo(201);
    assertThat(server.fs("GET /_fs/edits/f", "").text()).isEqualTo("\0\0cd");
    String old = server.fs("PUT /_fs/edits/f?op=write&offset=0", "ab").headers().get("etag");
    Answer appended = server.fs("POST /_fs/edits/f?op=append", "ef", "if-match", old);
    assertThat(appended.json().get("size").asLong()).isEqualTo(6);
    for (String stale :
        List.of("POST ?op=append", "PUT ?op=write&offset=0", "POST ?op=truncate&size=0")) {
      assertThat(server.fs(stale.replace("?", "/_fs/edits/f?"), "", "if-match", old).outcome())
          .isEqualTo("412 ECANCELED");
    }
    String current = appended.headers().get("etag");
    server.fs("POST /_fs/edits/f?op=truncate&size=5", "", "if-match", current);
    assertThat(server.s3("GET /edits/f", "").text()).isEqualTo("abcde");
    server.fs("PUT /_fs/edits/f?op=write&offset=5497558138880", "far");
    assertThat(server.fs("GET /_fs/edits/f", "", "range", "bytes=-4").text()).isEqualTo("\0far");
    for (String file : List.of("f", "new")) {
      assertThat(
              server
                  .fs("PUT /_fs/edits/" + file + "?op=write&offset=" + Long.MAX_VALUE, "x")
                  .outcome())
          .isEqualTo("413 EFBIG");
    }
  }

  @Test
  void racingAppendsAreAllKeptAndOfRacingConditionsOneWins() {
    List<String> lines = IntStream.range(0, 16).mapToObj(i -> "line " + i).toList();
    assertThat(race(lines, line -> server.fs("POST /_fs/log?op=append", line + "\n")))
        .containsOnly(200, 201)
        .containsOnlyOnce(201);
    Answer log = server.fs("GET /_fs/log", "");
    assertThat(log.text().lines()).containsExactlyInAnyOrderElementsOf(lines);
    String etag = log.headers().get("etag");
    assertThat(race(lines, line -> server.fs("POST /_fs/log?op=append", line, "if-match", etag)))
        .containsOnly(200, 412)
        .containsOnlyOnce(200);
  }

  @Test
  void linksLeadToTheSameBytes() {
    server.fs("PUT /_fs/links/real/f?parents", "one");
    assertThat(
            server
                .fs("POST /_fs/links/real/f?op=link&to=/links/hard", "")
                .json()
                .get("links")
                .asInt())
        .isEqualTo(2);
    server.fs("POST /_fs/links/deep/up?op=symlink&target=.././real/&parents", "");
    server.fs("POST /_fs/links/soft?op=symlink&target=/links/deep/up/f", "");
    server.fs("POST /_fs/links/soft?op=append", " two");
    assertThat(server.fs("GET /_fs/links/hard", "").text()).isEqualTo("one two");
    server.fs("POST /_fs/links/soft?op=symlink&target=soft&replace", "");
    assertThat(server.fs("GET /_fs/links/soft", "").outcome()).isEqualTo("409 ELOOP");
    assertThat(server.fs("PUT /_fs/links/soft", "own").json().get("type").asText())
        .isEqualTo("regular");
  }

  @Test
  void modeOwnerAndTimesAreSet() {
    server.fs("PUT /_fs/settings", "");
    server.fs("POST /_fs/settings?op=chown&uid=4294967294&gid=7", "");
    server.fs("POST /_fs/settings?op=chmod&mode=4750", "");
    server.fs("POST /_fs/settings?op=times&modified=1969-01-01T02:00:00.000000001+02:00", "");
    Stat file = server.files().resolve(VolumePath.of("/settings"));
    assertThat(List.of(file.uid(), file.gid(), file.mode())).containsExactly(-2, 7, 04750);
    assertThat(file.modified()).isEqualTo("1969-01-01T00:00:00.000000001Z");
    assertThat(file.accessed()).isEqualTo(file.created());
    JsonNode touched = server.fs("POST /_fs/settings?op=times", "").json();
    assertThat(touched.get("modified")).isEqualTo(touched.get("changed"));
    assertThat(server.fs("POST /_fs/settings?op=times", "modified=now").outcome())
        .isEqualTo("400 EINVAL");
  }

  @Test
  void attributesOfAnyNameOutliveARewrite() {
    String attribute = " /_fs/noted?op=xattr&name=user.caf%E9";
    server.fs("PUT /_fs/noted", "");
    assertThat(server.fs("PUT" + attribute, "x".repeat(65_537)).outcome()).isEqualTo("413 E2BIG");
    server.fs("PUT" + attribute, "<b>\0");
    server.fs("PUT /_fs/noted", "new bytes");
    assertThat(server.fs("GET" + attribute, "").text()).isEqualTo("<b>\0");
    assertThat(
            server.fs("GET /_fs/noted?op=xattrs", "").json().at("/xattrs/0/nameEncoded").asText())
        .isEqualTo("user.caf%E9");
    assertThat(server.fs("DELETE" + attribute, "").status()).isEqualTo(204);
    assertThat(server.fs("DELETE" + attribute, "").outcome()).isEqualTo("404 ENODATA");
  }

  @Test
  void aDefaultAclGetsItsMaskAndIsInherited() {
    server.fs("POST /_fs/acl?op=mkdir&mode=750", "");
    assertThat(server.fs("GET /_fs/acl?op=acl", "").text().strip())
        .isEqualTo(acl("user::rwx group::r-x other::---"));
    server.fs("PUT /_fs/acl?op=acl&default", acl("other::--- user:7:rw- user::rwx group::r--"));
    server.fs("PUT /_fs/acl/f?mode=666", "");
    assertThat(server.fs("GET /_fs/acl/f?op=acl", "").text().strip())
        .isEqualTo(acl("user::rw- user:7:rw- group::r-- mask::rw- other::---"));
    for (String wrong : List.of("user::rwx", "user:ann:rwx", "mask:1:rwx", "user::r-- user::rw-")) {
      assertThat(server.fs("PUT /_fs/acl/f?op=acl", acl(wrong)).outcome()).isEqualTo("400 EINVAL");
    }
    server.fs("DELETE /_fs/acl?op=acl&default", "");
    assertThat(server.fs("GET /_fs/acl?op=acl&default", "").json().get("entries")).isEmpty();
  }

  @Test
  void aRecursiveDeleteFollowsNoLinkAndTakesKeysThatAreNoPaths() {
    server.fs("POST /_fs/tree/a/b/out?op=symlink&target=/fixed&parents", "");
    List.of("a/b/f", "a//odd", "a", "marker/").forEach(key -> server.s3("PUT /tree/" + key, ""));
    ServedFileSystem files = server.files();
    FileId wide = files.mkdirs(VolumePath.of("/tree/wide"), Attributes.NONE).id();
    for (int i = 0; i < 2500; i++) {
      files.create(wide, Name.of("f" + i), NewFile.EMPTY, Attributes.NONE, Expect.ABSENT);
    }
    assertThat(server.fs("DELETE /_fs/tree?recursive", "").status()).isEqualTo(204);
    assertThat(server.fs("GET /_fs/tree?op=stat", "").status()).isEqualTo(404);
    assertThat(server.fs("GET /_fs/fixed%2Ffile", "").text()).isEqualTo("0123456789");
  }

  @Test
  void aHeaderThatWouldBeIgnoredIsRefused() {
    for (String header : List.of("content-encoding", "x-amz-acl", "if-unmodified-since")) {
      assertThat(server.fs("PUT /_fs/ignored", "x", header, "y").outcome())
          .isEqualTo("501 ENOTSUP");
    }
    assertThat(server.fs("GET /_fs/fixed?op=mkdir", "").headers()).containsEntry("allow", "POST");
  }

  @ParameterizedTest
  @CsvSource({
    "GET /_fs/fixed,409 EISDIR",
    "GET /_fs/fixed/file?op=list,409 ENOTDIR",
    "GET /_fs/fixed/../fixed/file,400 EINVAL",
    "GET /_fs/fixed%2F..%2Ffixed/file,400 EINVAL",
    "GET /_fs/fixed/file/,409 ENOTDIR",
    "GET /_fs/fixed/file?op=append,405 EINVAL",
    "GET /_fs/fixed/file?Range=1,400 EINVAL",
    "GET /_fs/fixed/file?op=tar,409 ENOTDIR",
    "GET /_fs/fixed?op=tar&compression=rar,400 EINVAL",
    "GET /_fs/fixed/file?op=xattr&name=user.absent,404 ENODATA",
    "GET /_fs/fixed/file?offset=1,400 EINVAL",
    "GET /_fs/?op=list&limit=1001,400 EINVAL",
    "PUT /_fs/absent/file,404 ENOENT",
    "PUT /_fs/fixed,409 EISDIR",
    "PUT /_fs/fixed/new/,409 EISDIR",
    "PUT /_fs/fixed/file/below,409 ENOTDIR",
    "PUT /_fs/fixed/file?mode=9,400 EINVAL",
    "PUT /_fs/fixed/file/below/more?parents,409 ENOTDIR",
    "PUT /_fs/fixed/file?op=rewrite,501 ENOTSUP",
    "PUT /_fs/fixed/file?op=write,400 EINVAL",
    "PUT /_fs/fixed/file?op=write&offset=-1,400 EINVAL",
    "PUT /_fs/fixed/file?op=write&offset=9999999999999999999,400 EINVAL",
    "PUT /_fs/fixed/file?op=xattr&name=colour,501 ENOTSUP",
    "PUT /_fs/fixed/file?op=acl,400 EINVAL",
    "PUT /_fs/?op=tar,400 EINVAL",
    "POST /_fs/fixed?op=append,409 EISDIR",
    "POST /_fs/fixed/absent?op=truncate&size=0,404 ENOENT",
    "POST /_fs/fixed/file?op=truncate&size=9223372036854775807,413 EFBIG",
    "POST /_fs/fixed/file?op=chmod,400 EINVAL",
    "POST /_fs/fixed/file?op=chown,400 EINVAL",
    "POST /_fs/fixed/file?op=chown&uid=4294967295,400 EINVAL",
    "POST /_fs/fixed/file?op=times&modified=yesterday,400 EINVAL",
    "POST /_fs/fixed?op=link&to=/other,403 EPERM",
    "POST /_fs/fixed/file?op=link&to=/fixed/file,409 EEXIST",
    "POST /_fs/fixed/file?op=symlink&target=x,409 EEXIST",
    "POST /_fs/fixed/empty?op=symlink&target=,400 EINVAL",
    "POST /_fs/fixed/file?op=rename&to=/fixed/,409 EISDIR",
    "POST /_fs/?op=rename&to=/other,400 EINVAL",
    "DELETE /_fs/?recursive,400 EINVAL",
    "POST /_fs/fixed?op=mkdir,409 EEXIST",
    "POST /_fs/fixed?op=mkdir&parents,200",
    "POST /_fs/fixed/file?op=mkdir&parents,409 EEXIST",
    "POST /_fs/fixed?op=rename&to=/fixed/inside,400 EINVAL",
    "POST /_fs/fixed/file?op=rename&to=relative,400 EINVAL",
    "POST /_fs/fixed/file?op=rename&to=/fixed&replace=false,409 EEXIST",
    "DELETE /_fs/fixed,409 ENOTEMPTY",
    "DELETE /_fs/fixed/file/,409 ENOTDIR",
    "DELETE /_fs/,400 EINVAL"
  })
  void errorsCarryTheirErrno(String request, String outcome) {
    Answer answer = server.fs(request, "");
    assertThat(answer.outcome()).isEqualTo(outcome);
    assertThat(answer.headers().get("content-type"))
        .endsWith(answer.status() < 400 ? "/json" : "/problem+json");
    assertThat(server.fs("GET /_fs/fixed/file", "").text()).isEqualTo("0123456789");
  }

  @Test
  void eitherKindOfCredentialsWorksAndNoOther() {
    assertThat(server.s3("GET /_fs/fixed/file", "").text()).isEqualTo("0123456789");
    for (String wrong :
        List.of("", "Basic !", Served.basicHeader("guess"), Served.basicHeader(""))) {
      Answer answer = server.fs("GET /_fs/fixed/file", "", "authorization", wrong);
      assertThat(answer.outcome()).isEqualTo("401 EACCES");
      assertThat(answer.headers().get("www-authenticate")).startsWith("Basic");
    }
    assertThat(server.fs("GET /_health", "", "authorization", "").status()).isEqualTo(200);
  }

  @Test
  void aBrowserCannotBeTurnedAgainstTheVolume() {
    server.s3("PUT /web", "");
    server.s3("PUT /web/page.html", "<script></script>", "content-type", "text/html");
    assertThat(server.fs("GET /_fs/web/page.html", "").headers())
        .containsEntry("content-type", "application/octet-stream")
        .containsEntry("x-content-type-options", "nosniff")
        .containsEntry("content-security-policy", "sandbox");
    assertThat(server.fs("GET /_fs/web/page.html", "").headers())
        .containsEntry("content-disposition", "attachment; filename*=UTF-8''page.html")
        .containsEntry("cross-origin-resource-policy", "same-origin");
    for (String header : List.of("sec-fetch-site", "origin", "referer")) {
      Answer read = server.fs("GET /_fs/web/page.html", "", header, "http://127.0.0.1:1");
      assertThat(read.outcome()).isEqualTo("403 EPERM");
    }
    String fake = "GET /_fs/web/page.html?X-Amz-Signature=0";
    assertThat(server.fs(fake, "", "sec-fetch-site", "cross-site").status()).isEqualTo(400);
    String presigned = "GET " + server.presigned("/_fs/web/page.html");
    assertThat(server.fs(presigned, "", "sec-fetch-site", "cross-site").status()).isEqualTo(200);
    String rename = "POST /_fs/web?op=rename&to=/moved";
    assertThat(server.fs(rename, "", "origin", "null").outcome()).isEqualTo("403 EPERM");
    assertThat(server.fs(rename, "", "sec-fetch-site", "same-site").outcome())
        .isEqualTo("403 EPERM");
    assertThat(server.fs(rename, "", "sec-fetch-site", "same-origin").status()).isEqualTo(204);
  }

  static String acl(String entries) {
    return "{\"entries\":[\"" + entries.replace(" ", "\",\"") + "\"]}";
  }

  private static List<Integer> race(List<String> inputs, Function<String, Answer> request) {
    Executor threads = task -> new Thread(task).start();
    List<CompletableFuture<Answer>> answers =
        inputs.stream()
            .map(input -> CompletableFuture.supplyAsync(() -> request.apply(input), threads))
            .toList();
    return answers.stream().map(answer -> answer.join().status()).toList();
  }
}
