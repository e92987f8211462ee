package dev.berth.cli.tree;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.cli.Cli;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code snapshot}, {@code job}, and the flags that choose a tree. */
class SnapshotCommandsTest extends TreeFixture {
  @Test
  void aSnapshotIsListedReadComparedCopiedFromAndDeleted() throws IOException {
    assertThat(ok("snapshot create /d run/1")).containsExactly("Created snapshot run/1 of /d");
    ok("rm -r /d/sub");
    assertThat(ok("snapshot list run/")).singleElement().asString().matches("run/1\t.*Z\t/d\t-");
    assertThat(ok("snapshot list other")).isEmpty();
    assertThat(ok("snapshot info run/1 --json").get(0))
        .contains("\"path\":\"/d\",\"parents\":[],\"layers\":");
    assertThat(ok("--snapshot run/1 cat /sub/b --read-only")).containsExactly("be");
    assertThat(ok("snapshot diff run/1")).containsExactly("removed\t/sub/", "removed\t/sub/b");
    assertThat(ok("snapshot diff /d run/1 --json"))
        .endsWith("{\"change\":\"added\",\"path\":\"/sub/b\",\"directory\":false}");

    long packs = packs();
    ok("cp -r --from-snapshot run/1 / /d");
    ok("cp -r /d /copy");
    assertThat(packs()).isEqualTo(packs);
    assertThat(ok("snapshot diff run/1 /copy")).isEmpty();

    ok("snapshot delete run/1");
    refused("ls --snapshot run/1", "there is no snapshot 'run/1'");
  }

  @Test
  void aJobIsPublishedCompactedAndMergedWithExitCode3ForAConflict() {
    ok("snapshot create /d in");
    ok("job start j --from in");
    ok("cp --job j /a /new");
    ok("cp --job j /a /sub/b");
    ok("job publish j out");
    assertThat(ok("job list")).singleElement().asString().matches("j\t.*Z\tin");
    assertThat(ok("snapshot diff in out")).containsExactly("added\t/new", "modified\t/sub/b");
    ok("snapshot compact out --shard 1/2");
    assertThat(ok("snapshot compact out --shard 0/2").get(0)).endsWith("layers left 1");

    withVolume(fs -> write(fs, "/d/new", "live"));
    Cli.Result merge = cli.run("job", "merge", "j", "/d", "--as", "0:0", "--json");
    assertThat(merge.code()).isEqualTo(3);
    assertThat(merge.err()).startsWith("berth: /d/new: ").contains("kept as /d/new.conflict-j");
    assertThat(merge.lines())
        .hasSize(2)
        .endsWith(
            "{\"job\":\"j\",\"path\":\"/d\",\"added\":0,\"changed\":1,\"removed\":0,\"conflicts\":1}");
    assertThat(ok("cat /d/new /d/new.conflict-j /d/sub/b")).containsExactly("livealphaalpha");

    ok("job discard j");
    refused("mkdir /x --job j", "there is no job 'j'");
  }

  @Test
  void archiveEndsWithASnapshotAndRefusesATakenNameFirst(@TempDir Path source) throws IOException {
    Files.writeString(source.resolve("f"), "text");
    assertThat(ok("archive " + source + " /one --publish s"))
        .endsWith("Created snapshot s of /one");
    assertThat(ok("cat /f --snapshot s")).containsExactly("text");
    refused("archive " + source + " /two --publish s", "there is a snapshot 's' already");
    refused("archive " + source + " /two --dry-run --job none", "there is no job 'none'");
  }

  @Test
  void whatCannotBeMeantIsWrongUsage() {
    Map.ofEntries(
            Map.entry("rm /d/a --snapshot s", "a snapshot cannot be changed"),
            Map.entry("archive . /x --snapshot s", "a snapshot cannot be changed"),
            Map.entry("snapshot create /d s --read-only", "drop --read-only"),
            Map.entry("ls --snapshot s --job j", "not both"),
            Map.entry("init --job j", "whole volume"),
            Map.entry("archive . /x --shard 0/2 --publish s", "drop --publish"),
            Map.entry("snapshot create /d", "create takes PATH NAME"),
            Map.entry("snapshot delete a b", "'b' is one argument too many"),
            Map.entry("snapshot list --shard 0/2", "only compact takes --shard"),
            Map.entry("snapshot compact s --shard 2/2", "no shard 2/2"),
            Map.entry("job merge j /d --as me", "UID:GID"),
            Map.entry("job stop j", "not 'stop'"))
        .forEach(
            (line, message) -> {
              Cli.Result result = cli.run(line.split(" ", -1));
              assertThat(result.err()).as(line).contains(message).hasLineCount(1);
              assertThat(result.code()).as(line).isEqualTo(2);
            });
    assertThat(ok("find")).isEqualTo(TREE);
  }

  private long packs() throws IOException {
    try (Stream<Path> files = Files.walk(store.resolve("d"))) {
      return files.count();
    }
  }
}
