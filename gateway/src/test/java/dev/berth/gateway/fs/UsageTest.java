package dev.berth.gateway.fs;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.berth.client.Attributes;
import dev.berth.client.ContentWriter;
import dev.berth.client.Expect;
import dev.berth.client.NewFile;
import dev.berth.client.VolumePath;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.gateway.Served;
import dev.berth.gateway.auth.AccessKey;
import dev.berth.gateway.auth.Ids;
import dev.berth.gateway.auth.KeyRing;
import dev.berth.gateway.auth.User;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The ways of looking at a large tree without listing all of it. */
class UsageTest {
  private static final AccessKey ANN = new AccessKey("ANN", "ann's secret");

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
  void twoLevelsAreReportedLargestFirst() {
    write("/small/a/b/c/deep", 30);
    write("/small/a/near", 5);
    write("/small/z/file", 100);
    write("/small/top", 50);

    JsonNode usage = usage("/small", "");
    assertThat(line(usage)).isEqualTo("small 185 bytes 4 files 4 directories");
    assertThat(children(usage))
        .containsExactly(
            "z 100 bytes 1 files 0 directories",
            "top 50 bytes 1 files 0 directories",
            "a 35 bytes 2 files 2 directories");
    assertThat(children(usage.at("/children/2")))
        .containsExactly("b 30 bytes 1 files 1 directories");
    assertThat(usage.at("/children/2/children/0").has("children")).isFalse();
  }

  @Test
  void holesAndLinksAddNothing() {
    write("/links/file", 1000);
    server.fs("POST /_fs/links/file?op=truncate&size=1000000000", "");
    server.fs("POST /_fs/links/file?op=link&to=/links/hard", "");
    server.fs("POST /_fs/links/loop?op=symlink&target=/links", "");
    assertThat(line(usage("/links", ""))).isEqualTo("links 1000 bytes 3 files 0 directories");
  }

  @Test
  void aHugeDirectoryLeavesItsNeighboursTheirShare() {
    IntStream.range(0, 1000).forEach(i -> write("/fair/a/huge/" + i, 1));
    IntStream.range(0, 20).forEach(i -> write("/fair/a/small/" + i + "/file", 1));
    IntStream.range(0, 20).forEach(i -> write("/fair/b/" + i + "/file", 1));

    JsonNode usage = usage("/fair", "&entries=600");
    assertThat(children(usage)).endsWith("b 20 bytes 20 files 20 directories");
    assertThat(children(usage.at("/children/0")))
        .containsExactly(
            "huge at least 516 bytes 516 files 0 directories",
            "small 20 bytes 20 files 20 directories");
    assertThat(line(usage("/fair", "&entries=1083"))).contains("at least");
    assertThat(line(usage("/fair", "&entries=1084")))
        .isEqualTo("fair 1040 bytes 1040 files 44 directories");
  }

  @Test
  void onlyTheLargestOfManyFilesAreNamed() {
    IntStream.rangeClosed(1, 450).forEach(i -> write("/many/" + i, i));
    assertThat(usage("/many", "").get("children").findValuesAsText("name"))
        .isEqualTo(IntStream.range(0, 100).mapToObj(i -> String.valueOf(450 - i)).toList());
  }

  @Test
  void whatAKeyMayNotListIsNotCounted() {
    write("/mixed/open/file", 1);
    write("/mixed/open/unsearchable/below/secret", 20);
    write("/mixed/closed/secret", 300);
    server.fs("POST /_fs/mixed/closed?op=chmod&mode=700", "");
    server.fs("POST /_fs/mixed/open/unsearchable?op=chmod&mode=744", "");
    server.s3("PUT /private", "");
    server.s3("PUT /private/secret", "secret");

    JsonNode root = server.s3(ANN, "GET /_fs?op=usage", "").json();
    assertThat(children(root)).contains("mixed at least 1 bytes 1 files 3 directories");
    assertThat(root.toString()).doesNotContain("private", "secret", "below");
    for (String path : List.of("/private", "/mixed/closed", "/mixed/open/unsearchable")) {
      assertThat(server.s3(ANN, "GET /_fs" + path + "?op=usage", "").status()).isEqualTo(403);
    }
  }

  @Test
  void aPolicyAgainstListingWholeTreesHolds() {
    write("/ruled/hidden/secret", 5);
    String policy =
        """
        {"Version": "2012-10-17", "Statement": [{"Effect": "Deny", "Principal": "*",
          "Action": "s3:ListBucket", "Resource": "arn:aws:s3:::ruled",
          "Condition": {"StringNotEquals": {"s3:delimiter": "/"}}}]}""";
    assertThat(server.s3("PUT /ruled?policy", policy).status()).isEqualTo(204);

    assertThat(server.s3(ANN, "GET /_fs/ruled?op=list", "").status()).isEqualTo(200);
    assertThat(server.s3(ANN, "GET /_fs/ruled?op=usage", "").status()).isEqualTo(403);
    assertThat(children(server.s3(ANN, "GET /_fs?op=usage", "").json()))
        .contains("ruled at least 0 bytes 0 files 0 directories");
  }

  @Test
  void aPrefixNarrowsAListingAcrossPages() {
    List.of("a", "b1", "b2/file", "b3", "c").forEach(name -> write("/sorted/" + name, 0));
    String line = "GET /_fs/sorted?op=list&prefix=b&limit=2";

    JsonNode first = server.fs(line, "").json();
    JsonNode last = server.fs(line + "&after=" + first.get("next").asText(), "").json();

    assertThat(first.findValuesAsText("name")).containsExactly("b1", "b2");
    assertThat(last.findValuesAsText("name")).containsExactly("b3");
    assertThat(last.has("next")).isFalse();
  }

  private static JsonNode usage(String path, String parameters) {
    return server.fs("GET /_fs" + path + "?op=usage" + parameters, "").json();
  }

  private static List<String> children(JsonNode usage) {
    return usage.get("children").valueStream().map(UsageTest::line).toList();
  }

  private static String line(JsonNode usage) {
    return "%s %s%s bytes %s files %s directories"
        .formatted(
            usage.get("name").asText(),
            usage.get("complete").asBoolean() ? "" : "at least ",
            usage.get("bytes"),
            usage.get("files"),
            usage.get("directories"));
  }

  private static void write(String text, int length) {
    ServedFileSystem files = server.files();
    VolumePath path = VolumePath.of(text);
    try (ContentWriter writer = files.newContent(ContentWriter.Urgency.IMMEDIATE)) {
      writer.write(new byte[length], 0, length);
      files.create(
          files.mkdirs(path.parent(), Attributes.NONE).id(),
          path.name(),
          new NewFile.Regular(writer.content()),
          Attributes.NONE,
          Expect.ABSENT);
    }
  }
}
