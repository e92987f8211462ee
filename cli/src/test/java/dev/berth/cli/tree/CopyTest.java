package dev.berth.cli.tree;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.cli.Cli;
import dev.berth.client.Attributes;
import dev.berth.client.FileType;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class CopyTest extends TreeFixture {
  @Test
  void keepsAttributesAndLinks() {
    Attributes odd =
        Attributes.NONE
            .withMode(06751)
            .withUid(7)
            .withGid(8)
            .withModified(Instant.ofEpochSecond(1, 2))
            .withAccessed(Instant.ofEpochSecond(3, 4))
            .withXattrs(Map.of(Bytes.utf8("user.k"), Bytes.utf8("v")))
            .withLabel("note", "kept");
    withVolume(
        fs -> {
          hardLink(fs, "/d/a", "/d/sub/twin");
          symlink(fs, "/d/dangling", "nowhere");
          create(fs, VolumePath.of("/d/null"), new NewFile.Special(FileType.CHARACTER_DEVICE, 259));
          fs.setAttributes(stat(fs, "/d/a").id(), odd);
          fs.setAttributes(stat(fs, "/d/sub").id(), odd);
        });
    ok("cp -r /d /c");
    List<String> sources = ok("find /d");
    withVolume(
        fs -> {
          for (String source : sources) {
            Stat copy = stat(fs, "/c" + source.substring(2));
            assertThat(kept(copy)).as(source).isEqualTo(kept(stat(fs, source)));
            assertThat(copy.id()).isNotEqualTo(stat(fs, source).id());
          }
          assertThat(stat(fs, "/c/a").id()).isEqualTo(stat(fs, "/c/sub/twin").id());
        });
  }

  @Test
  void sharesDataThatOutlivesTheSource() throws IOException {
    byte[] bytes = new byte[2 << 20];
    new Random(1).nextBytes(bytes);
    withVolume(fs -> write(fs, VolumePath.of("/big"), bytes));
    long before = storedBytes();
    ok("cp /big /e");
    assertThat(storedBytes() - before).isLessThan(bytes.length / 100);
    ok("rm /big");
    assertThat(cli.ok("cat", "/e/big").outBytes().toArray()).isEqualTo(bytes);
  }

  @Test
  void followsALinkOnlyWithoutRecursion() {
    withVolume(fs -> symlink(fs, "/to-a", "d/a"));
    ok("cp /to-a /e/file");
    ok("cp -r /to-a /e/link");
    assertThat(ok("find /e -type f")).containsExactly("/e/file");
    assertThat(ok("find /e -type l")).containsExactly("/e/link");
  }

  @Test
  void mergesIntoADirectoryThatExists() {
    withVolume(fs -> write(fs, "/e/a", "old"));
    ok("cp -rn /d/. /e");
    assertThat(ok("cat /e/a /e/sub/b")).containsExactly("oldbe");
    ok("cp -rT /d /e");
    assertThat(ok("cat /e/a")).containsExactly("alpha");
  }

  @Test
  void namesAClashAndCopiesTheRest() {
    withVolume(fs -> write(fs, "/e/a/kept", "kept"));
    Cli.Result result = cli.run("cp", "-rT", "/d", "/e");
    assertThat(result.code()).isEqualTo(3);
    assertThat(result.err()).contains("/d/a: a file cannot replace the directory");
    assertThat(ok("cat /e/a/kept /e/sub/b")).containsExactly("keptbe");
  }

  @Test
  void neverCopiesIntoItself() {
    for (String words :
        List.of("/d /d", "/d /", "/d /d/sub/new", "/d /link/sub", "/ /e", "-T /d /link")) {
      refused("cp -r " + words, "into itself");
    }
    refused("cp /d/a /link/a", "is the same file");
    refused("cp /d /e", "add -r");
  }

  @Test
  void neverWritesIntoASourceThatTheTargetHolds() {
    withVolume(fs -> write(fs, "/d/d/d/x", "x"));
    assertThat(cli.run("cp", "-r", "/d/d", "/").err()).contains("/d/d/d: cannot copy");
    assertThat(ok("find /d/d")).containsExactly("/d/d", "/d/d/d", "/d/d/d/x");
  }

  @Test
  void hardLinksThatOutgrowTheHeapAreStillKnown() {
    withVolume(
        fs -> {
          hardLink(fs, "/d/a", "/e/a");
          hardLink(fs, "/d/sub/b", "/e/b");
          hardLink(fs, "/link", "/e/link");
          try (HardLinks links = new HardLinks(1)) {
            links.remember(stat(fs, "/e/a"), stat(fs, "/d").id());
            links.remember(stat(fs, "/e/b"), stat(fs, "/e").id());
            assertThat(links.recall(stat(fs, "/d/a"))).contains(stat(fs, "/d").id());
            assertThat(links.recall(stat(fs, "/d/sub/b"))).contains(stat(fs, "/e").id());
            assertThat(links.recall(stat(fs, "/link"))).isEmpty();
          }
        });
  }

  private static List<Object> kept(Stat stat) {
    return List.of(
        List.of(stat.type(), stat.size(), stat.links(), stat.target(), stat.device()),
        List.of(stat.mode(), stat.uid(), stat.gid(), stat.modified(), stat.accessed()),
        List.of(stat.xattrs(), stat.labels()));
  }

  private long storedBytes() throws IOException {
    try (Stream<Path> files = Files.walk(store)) {
      return files.filter(Files::isRegularFile).mapToLong(file -> file.toFile().length()).sum();
    }
  }
}
