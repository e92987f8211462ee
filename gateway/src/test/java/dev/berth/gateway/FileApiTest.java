package dev.berth.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.berth.Bytes;
import dev.berth.client.Attributes;
import dev.berth.client.Expect;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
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
    FileSystem files = server.files();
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

  @ParameterizedTest
  @CsvSource({
    "GET /_fs/fixed,409 EISDIR",
    "GET /_fs/fixed/file?op=list,409 ENOTDIR",
    "GET /_fs/fixed/../fixed/file,400 EINVAL",
    "GET /_fs/fixed%2Ffile,400 EINVAL",
    "GET /_fs/fixed/file?offset=1,400 EINVAL",
    "GET /_fs/?op=list&limit=1001,400 EINVAL",
    "GET /_fsx/fixed/file,404 ENOENT",
    "PUT /_fs/absent/file,404 ENOENT",
    "PUT /_fs/fixed,409 EISDIR",
    "PUT /_fs/fixed/new/,409 EISDIR",
    "PUT /_fs/fixed/file/below,409 ENOTDIR",
    "PUT /_fs/fixed/file?mode=9,400 EINVAL",
    "PUT /_fs/fixed/file?op=write,501 ENOTSUP",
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
    String rename = "POST /_fs/web?op=rename&to=/moved";
    assertThat(server.fs(rename, "", "origin", "null").outcome()).isEqualTo("403 EPERM");
    assertThat(server.fs(rename, "", "sec-fetch-site", "same-site").outcome())
        .isEqualTo("403 EPERM");
    assertThat(server.fs(rename, "", "sec-fetch-site", "same-origin").status()).isEqualTo(204);
  }
}
