package dev.berth.archive;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.archive.in.Mode;
import dev.berth.archive.run.Progress.Count;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.Shard;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Several archivers, each with a node of its own, and one target. */
class ManyNodesTest extends Bench {
  private String split = "default";

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void shardsTogetherEqualOneArchive(boolean atOnce) throws IOException {
    Trees.fillWithEverything(source);
    fillWithLinkedDirectories();

    List<Outcome> outcomes =
        atOnce ? together(5, index -> shard(index, 5)) : inOrder(5, 3, 0, 4, 2, 1);

    assertRestoresExactly();
    assertThat(stored("d0/link").links()).isEqualTo(9);
    long files = outcomes.stream().mapToLong(outcome -> outcome.get(Count.FILES)).sum();
    assertThat(archive().clean().get(Count.UNCHANGED)).isEqualTo(files);
    assertThat(inOrder(5, 0, 1, 2, 3, 4)).allMatch(again -> again.get(Count.FILES) == 0);
    assertThat(stored("d0/link").links()).isEqualTo(9);
  }

  @Test
  void smallDirectoriesAreNotDivided() {
    for (int i = 0; i < 31 * 7; i++) {
      write("top/d" + i / 7 + "/f" + i, "text");
    }
    assertThat(filesOf(inOrder(3, 0, 1, 2))).containsExactlyInAnyOrder(70L, 70L, 77L);
  }

  @Test
  void oneHugeDirectoryIsSpread() throws IOException {
    IntStream.range(0, 300).forEach(i -> write("flat/f" + i, "text"));
    assertThat(filesOf(together(3, index -> shard(index, 3))))
        .allMatch(files -> Math.abs(files - 100) <= 13);
    assertRestoresExactly();
  }

  @Test
  void aFewHugeFilesAreSpread() {
    for (int i = 0; i < 3; i++) {
      Trees.write(source.resolve("huge" + i), Trees.random(2 << 20, i));
      write("a/small" + i, "text");
    }
    assertThat(inOrder(3, 0, 1, 2)).allMatch(outcome -> outcome.get(Count.BYTES) >> 20 == 2);
  }

  @Test
  void moreShardsThanEntriesAreFine() throws IOException {
    inOrder(2, 0, 1);
    write("only", "text");
    assertThat(filesOf(inOrder(3, 0, 1, 2))).containsExactlyInAnyOrder(0L, 0L, 1L);
    assertRestoresExactly();
  }

  @Test
  void aSourceThatChangesBetweenShardsLosesNothing() {
    IntStream.range(10, 30).forEach(i -> write("m" + i, "text"));
    shard(0, 2);
    // New cuts would give the last shard only these, and so nobody the second half.
    IntStream.range(0, 40).forEach(i -> write("z" + i, "text"));
    shard(1, 2);
    assertThat(storedPaths()).hasSize(60);

    split = "fresh";
    assertThat(inOrder(2, 0, 1)).allMatch(outcome -> outcome.get(Count.UNCHANGED) == 30);
  }

  @Test
  void linksSurviveChangesUnderAnOldSplit() throws IOException {
    fillWithLinkedDirectories();
    inOrder(3, 0, 1, 2);
    write("d0/link", "longer than before");
    Files.createLink(source.resolve("d7/late"), source.resolve("d1/f1"));

    inOrder(3, 2, 1, 0);

    assertRestoresExactly();
  }

  @Test
  void shardsMirrorDeletionsAndChangesOfType() throws IOException {
    IntStream.range(0, 40).forEach(i -> write("gone/f" + i, "text"));
    write("a/becomes-a-file/inside", "text");
    write("a/deleted", "text");
    write("z", "becomes a directory");
    inOrder(4, 0, 1, 2, 3);
    for (int i = 0; i < 40; i++) {
      Files.delete(source.resolve("gone/f" + i));
    }
    for (String path :
        List.of("gone", "a/becomes-a-file/inside", "a/becomes-a-file", "a/deleted", "z")) {
      Files.delete(source.resolve(path));
    }
    write("a/becomes-a-file", "text");
    write("z/inside", "text");

    together(4, index -> shard(index, 4, source, Mode.MIRROR).clean());

    assertRestoresExactly();
  }

  @Test
  void aListIsSharedAndAMissingPathNamedOnce() {
    IntStream.range(0, 9).forEach(i -> write("d" + i + "/file", "text"));
    only = Optional.of(List.of("d1", "d2/missing", "d3/file", "d8"));

    List<Outcome> outcomes =
        IntStream.range(0, 3).mapToObj(index -> shard(index, 3, source, Mode.COPY)).toList();

    assertThat(outcomes.stream().flatMap(outcome -> outcome.problems.keySet().stream()))
        .containsExactly("d2/missing");
    assertThat(storedPaths())
        .filteredOn(path -> path.endsWith("file"))
        .containsExactly("d1/file", "d3/file", "d8/file");
  }

  @Test
  void dryRunsShowEachFileOnce() {
    List.of("a", "b", "c", "d").forEach(name -> write(name, "text"));
    dryRun = true;
    assertThat(shard(0, 2).planned).containsExactly("SEND a", "SEND b");
    assertThat(shard(1, 2).planned).containsExactly("SEND c", "SEND d");
    assertThat(store).doesNotExist();
  }

  @Test
  void whatCannotBeSafeIsRefused() throws IOException {
    Path kept = write("kept", "text");
    Path tar = Files.write(home.resolve("empty.tar"), new byte[1024]);
    Path otherNodes = Trees.write(home.resolve("other/file"), new byte[1]).getParent();
    inOrder(2, 0, 1);

    assertThatThrownBy(() -> shard(1, 2, otherNodes, Mode.MIRROR))
        .hasMessageContaining("made from another directory");
    assertThatThrownBy(() -> shard(1, 2, tar, Mode.COPY)).hasMessageContaining("needs a directory");
    assertThatThrownBy(() -> shard(1, 2, source, Mode.MOVE)).hasMessageContaining("cannot remove");
    assertThat(kept).exists();
    assertThat(storedPaths()).containsExactly("kept");
  }

  @Test
  void aShardTakesOverFromASurveyorThatDied() {
    write("file", "text");
    beforeCall =
        (method, arguments) -> {
          if (method.equals("newContent")) {
            throw new IllegalStateException("died before it stored the cuts");
          }
        };
    assertThatThrownBy(() -> shard(0, 1)).hasMessageContaining("died");
    beforeCall = (method, arguments) -> {};

    shard(0, 1);

    assertThat(storedPaths()).containsExactly("file");
  }

  @Test
  void buffersThatOverlapMerge() throws IOException {
    write("step0", "gives way to a directory");
    archive().clean();
    Set<String> expected = new TreeSet<>();
    for (int node = 0; node < 4; node++) {
      for (int step = 0; step < 10; step++) {
        String directory = "step" + step + "/fields/";
        Path buffer = home.resolve("node" + node).resolve(directory);
        Trees.write(buffer.resolve("rank" + node), Trees.random(100, node));
        Files.createLink(
            buffer.resolve("same"), Trees.write(buffer.resolve("common"), new byte[1]));
        Stream.of("rank" + node, "common", "same").forEach(name -> expected.add(directory + name));
      }
    }

    together(
        4, node -> run(run -> archiveFrom(home.resolve("node" + node), run, Mode.COPY)).clean());

    assertThat(storedPaths())
        .filteredOn(path -> !path.endsWith("/"))
        .containsExactlyElementsOf(expected);
    verify().clean();
  }

  @Test
  void aFileThatAnotherNodeHasJustMovedIsNotReplaced() {
    Path mine = write("same-name", "mine");
    Path theirs = Trees.write(home.resolve("other/same-name"), new byte[9]);
    AtomicBoolean first = new AtomicBoolean(true);
    beforeCall =
        (method, arguments) -> {
          if (method.equals("create") && first.getAndSet(false)) {
            run(run -> archiveFrom(theirs.getParent(), run, Mode.MOVE)).clean();
          }
        };

    assertThat(archive(Mode.MOVE).problems).containsOnlyKeys("same-name");

    assertThat(theirs).doesNotExist();
    assertThat(mine).exists();
    assertThat(stored("same-name").size()).isEqualTo(9);
  }

  private void fillWithLinkedDirectories() throws IOException {
    Path first = write("linked", "one file");
    for (int directory = 0; directory < 8; directory++) {
      for (int file = 0; file < 6; file++) {
        write("d" + directory + "/f" + file, "text " + file);
      }
      Files.createLink(source.resolve("d" + directory + "/link"), first);
      Trees.chmod(source.resolve("d" + directory), 0750);
    }
    Files.createLink(
        source.resolve("d7/alias"),
        Files.createSymbolicLink(source.resolve("d0/alias"), Path.of("f0")));
  }

  private Outcome shard(int index, int count) {
    return shard(index, count, source, Mode.COPY).clean();
  }

  private Outcome shard(int index, int count, Path from, Mode mode) {
    return run(Optional.of(new Shard(index, count, split)), run -> archiveFrom(from, run, mode));
  }

  private void archiveFrom(Path from, Run run, Mode mode) {
    new Archiver(run, this::open).archive(Trees.bytes(from), TARGET, mode);
  }

  private List<Outcome> inOrder(int count, int... indexes) {
    return IntStream.of(indexes).mapToObj(index -> shard(index, count)).toList();
  }

  private static List<Outcome> together(int count, IntFunction<Outcome> node) {
    List<CompletableFuture<Outcome>> running =
        IntStream.range(0, count)
            .mapToObj(
                index ->
                    CompletableFuture.supplyAsync(
                        () -> node.apply(index), task -> new Thread(task).start()))
            .toList();
    CompletableFuture.allOf(running.toArray(CompletableFuture[]::new)).join();
    return running.stream().map(CompletableFuture::join).toList();
  }

  private static List<Long> filesOf(List<Outcome> outcomes) {
    return outcomes.stream().map(outcome -> outcome.get(Count.FILES)).toList();
  }
}
