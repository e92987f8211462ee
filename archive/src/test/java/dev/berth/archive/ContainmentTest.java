package dev.berth.archive;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.client.Attributes;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.VolumePath;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Nothing is written outside the target, whatever names and links say. */
class ContainmentTest extends Bench {
  private Path outside;
  private Map<String, String> untouched;

  @BeforeEach
  void makeOutside() throws IOException {
    outside = home.resolve("outside");
    Trees.write(outside.resolve("file"), "precious".getBytes(UTF_8));
    untouched = Trees.describe(outside);
  }

  @AfterEach
  void outsideIsUntouched() throws IOException {
    assertThat(Trees.describe(outside)).isEqualTo(untouched);
  }

  @Test
  void tarMembersStayInsideTheTarget() throws IOException {
    inVolume(
        fs -> {
          FileId other = fs.mkdirs(VolumePath.of("/data/other"), Attributes.NONE).id();
          return fs.create(other, Name.of("secret"), NewFile.EMPTY, Attributes.NONE, Expect.ANY);
        });
    byte[] tar =
        new Tars()
            .file("../other/climbed", "")
            .file("a/../../other/climbed", "")
            .file("/data/other/absolute", "")
            .symlink("door", "/data/other")
            .file("door/through", "")
            .hardLink("stolen", "../other/secret")
            .hardLink("stolen-through", "door/secret")
            .hardLink("stolen-absolute", "/data/other/secret")
            .symlink("local", outside.toString())
            .directory("local")
            .file("local/file", "overwritten")
            .file("n".repeat(256), "")
            .symlink(".", outside.toString())
            .toBytes();
    assertThat(archive(tar).problems)
        .containsOnlyKeys(
            "../other/climbed",
            "a/../../other/climbed",
            "door/through",
            "stolen",
            "stolen-through",
            "stolen-absolute",
            "n".repeat(256),
            ".");
    List<String> others = inVolume(fs -> list(fs, fs.resolve(VolumePath.of("/data/other")), ""));
    assertThat(others).containsExactly("secret");
    assertThat(storedPaths())
        .containsExactly(
            "data/", "data/other/", "data/other/absolute", "door", "local/", "local/file");
    restore().clean();
  }

  @Test
  void linksInTheTargetAreReplacedNotFollowed() throws IOException {
    Stream.of("directory/file", "symlink", "hard").forEach(path -> write(path, "restored"));
    Files.createSymbolicLink(source.resolve("to-outside"), outside.resolve("file"));
    Trees.chmod(source.resolve("directory"), 0701);
    archive().clean();
    Files.createDirectory(restored);
    Files.createSymbolicLink(restored.resolve("directory"), outside);
    Files.createSymbolicLink(restored.resolve("symlink"), outside.resolve("file"));
    Files.createLink(restored.resolve("hard"), outside.resolve("file"));
    assertRestoresExactly();
  }

  @Test
  void aLinkUnderADraftsNameIsNotFollowedEither() throws IOException {
    write("file", "restored");
    archive().clean();
    String draft = ".berth-partial-" + Long.toHexString(stored("file").id().number());
    Files.createSymbolicLink(
        Files.createDirectory(restored).resolve(draft), outside.resolve("file"));
    assertRestoresExactly();
  }

  @Test
  void aDirectorySwappedForALinkMidwayLeadsNowhere() throws IOException {
    write("directory/file", "restored");
    archive().clean();
    beforeCall =
        (method, arguments) -> {
          if (method.equals("content")) {
            try {
              Files.move(restored.resolve("directory"), restored.resolve("moved"));
              Files.createSymbolicLink(restored.resolve("directory"), outside);
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            }
          }
        };
    restore().clean();
    assertThat(restored.resolve("moved/file")).hasContent("restored");
  }

  @Test
  void aDirectoryInTheWayOfAFileIsKeptAndNamed() {
    write("name", "restored");
    archive().clean();
    Path mine = Trees.write(restored.resolve("name/mine"), new byte[1]);
    assertThat(restore().problems).containsOnlyKeys("name");
    assertThat(mine).exists();
  }
}
