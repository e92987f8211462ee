package dev.berth.cli.tree;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.cli.Cli;
import dev.berth.cli.ProcessOwner;
import dev.berth.client.Attributes;
import dev.berth.client.FileId;
import dev.berth.client.Name;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code init}, {@code mkdir}, {@code mv} and {@code rm}. */
class ChangingTest extends TreeFixture {
  @Test
  void initCreatesAVolumeOnce(@TempDir Path empty) {
    Cli fresh = new Cli(empty);
    assertThat(fresh.ok("init", "--json").out()).containsPattern("\"id\":\"[0-9a-f]{32}\"");
    assertThat(fresh.ok("ls").out()).isEmpty();
    refused("init", store.toString());
  }

  @Test
  void aStackTraceNeedsVerbose() {
    assertThat(cli.run("init", "--verbose").err()).contains("    at dev.berth.");
  }

  @Test
  void mkdirMakesParentsOnlyWhenAsked() {
    refused("mkdir /x/y", "add -p");
    refused("mkdir /d", "/d: exists already");
    refused("mkdir -p /d/a", "/d/a: exists already");
    ok("mkdir -p -m 1777 /x/y /d /link /");
    ProcessOwner owner = ProcessOwner.current();
    withVolume(
        fs -> {
          assertThat(stat(fs, "/x").mode()).isEqualTo(0777 & ~owner.umask());
          assertThat(stat(fs, "/x").uid()).isEqualTo(owner.uid());
          assertThat(stat(fs, "/x/y").gid()).isEqualTo(owner.gid());
          assertThat(stat(fs, "/x/y").mode()).isEqualTo(01777);
          assertThat(stat(fs, "/d").mode()).isEqualTo(0755);
        });
  }

  @Test
  void mvRenamesOrMovesInto() {
    assertThat(ok("mv --json /d/a /d/c"))
        .containsExactly("{\"from\":\"/d/a\",\"to\":\"/d/c\",\"moved\":true}");
    ok("mv /d/c /d/sub /e");
    ok("mv -T /e /d");
    assertThat(ok("find /d")).containsExactly("/d", "/d/c", "/d/sub", "/d/sub/b");
  }

  @Test
  void mvReplacesUnlessToldNotTo() {
    ok("mv -n /d/a /d/sub/b");
    assertThat(ok("cat /d/a /d/sub/b")).containsExactly("alphabe");
    ok("mv /d/a /d/sub/b");
    assertThat(ok("cat /d/sub/b")).containsExactly("alpha");
  }

  @Test
  void mvRefusesWhatWouldLoseData() {
    withVolume(fs -> symlink(fs, "/e/to-a", "/d/a"));
    refused("mv /d /link/sub", "cannot move to /link/sub/d");
    refused("mv -T /e /d", "cannot move to /d");
    refused("mv /d/a /link/a", "is the same file");
    refused("mv /e/to-a /d/a", "is the same file");
    refused("mv /d/a /none/", "there is no directory /none");
    refused("mv /d/a /none/a", "there is no directory /none");
    refused("mv /d/a /e /d/sub/b", "several sources need a directory");
    refused("mv / /e", "cannot be moved");
    refused("mv -T /d/a /", "/d/a: ");
  }

  @Test
  void aSourceNeverReplacesAnEarlierOne() {
    withVolume(fs -> write(fs, "/d/sub/a", "other"));
    Cli.Result result = cli.run("mv", "/d/a", "/d/sub/a", "/e");
    assertThat(result.code()).isEqualTo(3);
    assertThat(ok("cat /e/a /d/sub/a")).containsExactly("alphaother");
  }

  @Test
  void rmRemovesWhatIsNamedAndFollowsNoLink() {
    ok("rm -r /link");
    assertThat(ok("find")).isEqualTo(TREE.subList(0, 6));
    withVolume(fs -> symlink(fs, "/e/to-d", "/d"));
    ok("rm -rf /e /none /none/deeper");
    ok("rm /d/sub/b");
    ok("rm -d /d/sub");
    assertThat(ok("find")).containsExactly("/", "/d", "/d/a");
  }

  @Test
  void rmRefusesSlips() {
    for (String root : List.of("/", "//", ".", "/d/..", "/d/sub/..", "/d/.")) {
      refused("rm -rf /e " + root, "nothing was removed");
    }
    refused("rm /d", "add -r");
    refused("rm -d /d", "/d: ");
    refused("rm -rf /link/", "/link: not a directory");
    refused("rm /none", "/none: ");
    assertThat(cli.run("rm", "-rf", "").code()).isEqualTo(2);
  }

  @Test
  void aTreeMayBeDeeperThanTheLongestPath() {
    withVolume(
        fs -> {
          FileId directory = stat(fs, "/e").id();
          for (int depth = 0; depth < 100; depth++) {
            directory = fs.mkdir(directory, Name.of("n".repeat(100)), Attributes.NONE).id();
          }
        });
    ok("cp -r /e /f");
    assertThat(ok("find /f")).hasSize(101);
    ok("rm -r /f /e");
    assertThat(ok("ls")).containsExactly("d", "link");
  }
}
