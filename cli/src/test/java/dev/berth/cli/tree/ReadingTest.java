package dev.berth.cli.tree;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.cli.Arguments;
import dev.berth.cli.Cli;
import dev.berth.client.Attributes;
import dev.berth.client.FileSystem;
import dev.berth.client.FileType;
import dev.berth.client.NewFile;
import dev.berth.client.VolumePath;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code ls}, {@code stat}, {@code cat}, {@code du} and {@code find}. */
class ReadingTest extends TreeFixture {
  @Test
  void readingNeverCreatesAVolume(@TempDir Path empty) {
    for (String command : List.of("ls", "stat", "cat", "du", "find")) {
      Cli.Result result = new Cli(empty.resolve("none")).run(command, "/");
      assertThat(result.code()).isEqualTo(1);
      assertThat(result.err()).contains("volume").hasLineCount(1);
      assertThat(empty).isEmptyDirectory();
    }
  }

  @Test
  void lsListsAsCoreutilsDoes() {
    assertThat(ok("ls")).containsExactly("d", "e", "link");
    assertThat(ok("ls d/a")).containsExactly("/d/a");
    assertThat(ok("ls /link")).containsExactly("a", "sub");
    assertThat(ok("ls -d /d")).containsExactly("/d");
    assertThat(ok("ls /e /d")).containsExactly("/e:", "", "/d:", "a", "sub");
    assertThat(ok("ls -R /d")).containsExactly("/d:", "a", "sub", "", "/d/sub:", "b");
    assertThat(ok("ls -R --json /d")).hasSize(3).last().asString().contains("\"/d/sub/b\"");
    refused("ls /d/a/", "/d/a: not a directory");
  }

  @Test
  void longListingsAndStatShowAttributes() {
    Instant time = Instant.parse("2020-06-15T12:00:00.123456789Z");
    withVolume(
        fs -> {
          Attributes odd = Attributes.NONE.withMode(07654).withUid(-2).withModified(time);
          fs.setAttributes(stat(fs, "/d/a").id(), odd);
          fs.setXattr(stat(fs, "/d/a").id(), Bytes.utf8("user.k"), Bytes.utf8("v\n"));
          create(fs, VolumePath.of("/e/tty"), new NewFile.Special(FileType.BLOCK_DEVICE, 0x10082c));
        });
    assertThat(ok("ls -la /d").get(0)).matches("-rwSr-sr-T +1 4294967294 +0 +5 2020-06-.{8} a");
    assertThat(ok("ls -l /link").get(0)).startsWith("lrwxrwxrwx").endsWith("/link -> d");
    assertThat(ok("ls -l /e").get(0)).startsWith("b").contains(" 8, 300 ");
    assertThat(ok("stat /d/a")).contains("Modified: " + time, "   Xattr: user.k=v\\x0a");
    assertThat(ok("stat /link")).contains("    Type: symlink");
    assertThat(ok("stat -L /link")).contains("    Type: directory");
    assertThat(ok("stat --json /d/a").get(0))
        .contains("\"type\":\"file\",\"size\":5,\"mode\":\"7654\",\"uid\":4294967294")
        .contains("\"xattrs\":[{\"name\":\"user.k\",\"value\":\"v\\n\"}]");
  }

  @Test
  void oddNamesAreSafeToShowAndExactOnRequest() {
    Bytes path = Bytes.of(new byte[] {'/', 'e', '/', 033, '\n', '\\', -1});
    withVolume(fs -> write(fs, VolumePath.of(path), new byte[] {0, -1}));
    assertThat(ok("ls /e")).containsExactly("\\x1b\\x0a\\\\\\xff");
    assertThat(cli.ok("find", "/e", "-type", "f", "-print0").outBytes())
        .isEqualTo(path.concat(Bytes.utf8("\0")));
    assertThat(ok("ls --json /e").get(0))
        .contains("\"pathBase64\":\"" + Base64.getEncoder().encodeToString(path.toArray()));
    assertThat(cli.ok("cat", Arguments.encode(path)).outBytes().toArray()).containsExactly(0, -1);
    assertThat(cli.run("cat", "/\033[2J").err()).contains("\\x1b[2J").doesNotContain("\033");
  }

  @Test
  void anAtSignIsPartOfTheName(@TempDir Path local) throws IOException {
    Path words = Files.writeString(local.resolve("words"), "/d/a");
    refused("cat @" + words, "/@" + words);
  }

  @Test
  void catGoesOnPastWhatItNames() {
    Cli.Result result = cli.run("cat", "/d/a", "/none", "/d", "/link/sub/b");
    assertThat(result.out()).isEqualTo("alphabe");
    assertThat(result.err())
        .contains("berth: /none: ", "berth: /d: is a directory")
        .hasLineCount(2);
    assertThat(result.code()).isEqualTo(3);
  }

  @Test
  void catGivesTheSameBytesAsJson() {
    byte[] bytes = new byte[500_000];
    new Random(1).nextBytes(bytes);
    withVolume(fs -> write(fs, VolumePath.of("/big"), bytes));
    assertThat(cli.ok("cat", "/big").outBytes().toArray()).isEqualTo(bytes);
    String data =
        ok("cat --json /big").stream()
            .map(line -> line.substring(line.lastIndexOf(":\"") + 2, line.length() - 2))
            .collect(Collectors.joining());
    assertThat(Base64.getDecoder().decode(data)).isEqualTo(bytes);
  }

  @Test
  void catNamesADamagedFile() throws IOException {
    byte[] bytes = new byte[500_000];
    new Random(1).nextBytes(bytes);
    withVolume(fs -> write(fs, VolumePath.of("/big"), bytes));
    try (Stream<Path> objects = Files.walk(store)) {
      for (Path object : objects.filter(file -> file.toFile().length() > 400_000).toList()) {
        byte[] stored = Files.readAllBytes(object);
        stored[250_000] ^= 1;
        Files.write(object, stored);
      }
    }
    refused("cat /big", "berth: /big: ");
  }

  @Test
  void duCountsAHardLinkOnce() {
    withVolume(fs -> hardLink(fs, "/d/a", "/d/sub/twin"));
    assertThat(ok("du")).containsExactly("2\t/d/sub", "7\t/d", "0\t/e", "8\t/");
    assertThat(ok("du -sh /d/sub")).containsExactly("7 B\t/d/sub");
    assertThat(ok("du -a -d1 /d")).containsExactly("5\t/d/a", "2\t/d/sub", "7\t/d");
    assertThat(ok("du -s --json /d"))
        .containsExactly("{\"path\":\"/d\",\"bytes\":7,\"files\":2,\"directories\":2}");
  }

  @Test
  void findAppliesEveryTest() {
    Attributes old = Attributes.NONE.withModified(Instant.now().minus(Duration.ofHours(60)));
    withVolume(fs -> fs.setAttributes(stat(fs, "/d/a").id(), old));
    assertThat(ok("find")).isEqualTo(TREE);
    assertThat(ok("find / -name [ab] -type f")).containsExactly("/d/a", "/d/sub/b");
    assertThat(ok("find -iname S*")).containsExactly("/d/sub");
    assertThat(ok("find -path /d/*b")).containsExactly("/d/sub", "/d/sub/b");
    assertThat(ok("find -type l,d -mindepth 1 -maxdepth 1")).containsExactly("/d", "/e", "/link");
    assertThat(ok("find -type f -size +1c -size -5c")).containsExactly("/d/sub/b");
    assertThat(ok("find -type f -size 1k")).hasSize(2);
    assertThat(ok("find -mtime 2 -mtime +1 -mtime -3")).containsExactly("/d/a");
    assertThat(ok("find -mtime +2")).isEmpty();
  }

  @Test
  void findRefusesWhatItCannotDo() {
    for (String words : List.of("! -name a", "-name a -o -name b", "-delete", "-size 1X")) {
      Cli.Result result = cli.run(("find / " + words).split(" ", -1));
      assertThat(result.code()).as(words).isEqualTo(2);
      assertThat(result.out()).isEmpty();
    }
  }

  @Test
  void listingsCrossPages() {
    List<String> names =
        IntStream.range(0, FileSystem.MAX_PAGE + 1).mapToObj("%05d"::formatted).toList();
    withVolume(fs -> names.forEach(name -> create(fs, VolumePath.of("/e/" + name), NewFile.EMPTY)));
    assertThat(ok("ls /e")).isEqualTo(names);
    assertThat(ok("cp -r --json /e /f").get(0)).contains("\"copied\":" + (names.size() + 1));
    assertThat(ok("rm -r --json /f").get(0)).contains("\"removed\":" + (names.size() + 1));
  }
}
