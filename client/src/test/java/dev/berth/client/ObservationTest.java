package dev.berth.client;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.client.serving.Observation;
import dev.berth.client.sim.Cluster;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a caching client is promised, and when it is told to forget. */
class ObservationTest {
  private final Rig first = new Rig();
  private final FileId file = first.write("/d/f", "text").id();
  private final FileId directory = first.id("/d");
  private final CompletableFuture<Void> asked = new CompletableFuture<>();
  private final CompletableFuture<Void> forgotten = new CompletableFuture<>();

  private Rig second() {
    first.fs.sync();
    return first.join();
  }

  private Duration cache(Rig rig, String name) {
    Observation observation = rig.volume.observe(Credentials.ROOT);
    observation.fileSystem().lookup(directory, Name.of(name));
    return observation.keep(
        () -> {
          asked.complete(null);
          return forgotten;
        });
  }

  @ParameterizedTest
  @ValueSource(strings = {"create", "chmod", "write", "move away"})
  void anotherNodeWaitsUntilTheCacheHasForgotten(String what) {
    Rig second = second();
    FileId elsewhere = second.mkdirs("/e");
    // A rival in the directory's recent past keeps it from simply moving to the second node.
    first.write("/d/busy", "");
    assertThat(cache(first, "f")).isPositive().isLessThan(Cluster.PERIOD);
    Runnable change =
        switch (what) {
          case "create" -> () -> second.write("/d/new", "");
          case "chmod" -> () -> second.fs.setAttributes(file, Attributes.NONE.withMode(0));
          case "write" ->
              () -> second.fs.open(file, OpenFile.Access.WRITE).write(0, new byte[1], 0, 1);
          default ->
              () -> second.fs.rename(directory, Name.of("f"), elsewhere, Name.of("f"), Expect.ANY);
        };
    CompletableFuture<Void> done = second.process.spawn(change);
    first.world.advance(Duration.ofMillis(500));
    assertThat(asked).isDone();
    assertThat(done).isNotDone();
    forgotten.complete(null);
    first.world.advance(Duration.ofMillis(10));
    assertThat(done).isCompleted();
    assertThat(cache(first, "f")).isZero();
  }

  @Test
  void aCacheThatNeverAnswersDelaysOthersOnlyUntilItsTimeIsUp() {
    Rig second = second();
    Duration promised = cache(first, "missing");
    long start = first.world.nanoTime();
    second.write("/d/missing", "");
    assertThat(Duration.ofNanos(first.world.nanoTime() - start))
        .isBetween(promised, Cluster.PERIOD.multipliedBy(3).dividedBy(2));
  }

  @Test
  void ownChangesAndOthersReadsRecallNothing() {
    Rig second = second();
    assertThat(cache(first, "f")).isPositive();
    first.write("/d/new", "");
    assertThat(second.names("/d")).containsExactly("f", "new");
    assertThat(cache(second, "f")).isZero();
    assertThat(asked).isNotDone();
  }

  @Test
  void whatChangedBeforeItWasKeptIsNotKept() {
    Rig second = second();
    Observation observation = first.volume.observe(Credentials.ROOT);
    observation.fileSystem().stat(file);
    second.fs.setAttributes(file, Attributes.NONE.withMode(0));
    assertThat(observation.keep(() -> forgotten)).isZero();
  }

  @Test
  void aQuietDirectoryOfAnotherNodeIsStattedHereAndIsNeverStale() {
    Rig second = second();
    first.world.advance(Duration.ofSeconds(6));
    FileSystem observer = second.volume.observe(Credentials.ROOT).fileSystem();
    assertThat(observer.stat(directory).size()).isEqualTo(1);
    long before = first.machine.received;
    IntStream.range(0, 100).forEach(i -> observer.stat(directory));
    assertThat(first.machine.received).isEqualTo(before);
    first.write("/d/new", "");
    assertThat(observer.stat(directory).size()).isEqualTo(2);
  }

  @Test
  void aTransitionIsWhatOneViewDidAndIsWithheldIfAnotherCameBetween() {
    Rig second = second();
    first.write("/d/busy", "");
    Observation observation = second.volume.observe(Credentials.ROOT);
    FileSystem fs = observation.fileSystem();
    fs.rename(directory, Name.of("f"), directory, Name.of("busy"), Expect.ANY);
    fs.edit(file, new FileEdit.Resize(1), Expect.ANY);
    fs.setAttributes(file, Attributes.NONE.withMode(0600));
    assertThat(
            observation
                .transition(directory)
                .map(it -> it.before().size() + "→" + it.after().size()))
        .contains("2→1");
    assertThat(observation.transition(file).map(it -> it.before().size() + "→" + it.after().mode()))
        .contains("4→" + 0600);
    first.fs.edit(file, new FileEdit.Resize(2), Expect.ANY);
    fs.edit(file, new FileEdit.Resize(3), Expect.ANY);
    assertThat(observation.transition(file)).isEmpty();
  }

  @Test
  void containmentFollowsRenamesOnOtherNodes() {
    FileId deep = first.write("/d/a/b/deep", "").id();
    FileId outside = first.mkdirs("/outside");
    Rig second = second();
    assertThat(second.fs.contains(directory, deep)).isTrue();
    assertThat(second.fs.contains(directory, directory)).isTrue();
    assertThat(second.fs.contains(directory, outside)).isFalse();
    first.rename("/d/a", "/outside/a");
    first.rename("/d/f", "/outside/f");
    assertThat(List.of(deep, file))
        .noneMatch(id -> second.fs.contains(directory, id))
        .allMatch(id -> second.fs.contains(outside, id));
  }

  @Test
  void aRequestThatComesAgainAfterACrashSucceedsAgainAndChangesNothing() {
    FileSystem before = first.volume.observe(Credentials.ROOT, -42).fileSystem();
    before.unlink(directory, Name.of("f"), Expect.ANY);
    before.sync();
    first.crash();
    first.write("/d/f", "newer");
    first
        .volume
        .observe(Credentials.ROOT, -42)
        .fileSystem()
        .unlink(directory, Name.of("f"), Expect.ANY);
    assertThat(first.read("/d/f")).isEqualTo("newer");
    FileSystem other = first.volume.observe(Credentials.ROOT, 22).fileSystem();
    other.unlink(directory, Name.of("f"), Expect.ANY);
    assertThat(first.names("/d")).isEmpty();
  }
}
