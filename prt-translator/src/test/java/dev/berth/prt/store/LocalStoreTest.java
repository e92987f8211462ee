package dev.berth.prt.store;

import static dev.berth.prt.store.StoreTesting.assertFails;
import static dev.berth.prt.store.StoreTesting.await;
import static dev.berth.prt.store.StoreTesting.bytes;
import static dev.berth.prt.store.StoreTesting.keys;
import static dev.berth.prt.store.StoreTesting.putAll;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Errno;
import dev.berth.prt.runtime.Futures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LocalStoreTest {
  @TempDir Path directory;
  private Path root;
  private ObjectStore store;

  @BeforeEach
  void open() {
    root = directory.resolve("store");
    store = new LocalStore(root);
  }

  @AfterEach
  void close() {
    store.close();
  }

  private Path plant(String name) throws IOException {
    Files.createDirectories(root.resolve(name).getParent());
    return Files.writeString(root.resolve(name), "planted");
  }

  @Test
  void onlyAWriteCreatesTheDirectoryAndForItsOwnerAlone() throws IOException {
    await(store.get("volume"));
    await(store.list("j/", "", 1));
    await(store.delete(List.of("d/1")));
    assertThat(directory).isEmptyDirectory();

    putAll(store, List.of("volume"));
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(root)))
        .isEqualTo("rwx------");
  }

  @Test
  void listsForeignFilesButNotDraftsOrLostAndFound() throws IOException {
    plant("lost+found/#12");
    plant(Staging.NAME + "/draft");
    assertThat(keys(store, "", "", 1)).isEmpty();

    plant(".profile");
    plant("My Photos/a.jpg");
    Files.createSymbolicLink(root.resolve("loop"), Path.of("."));
    assertThat(keys(store, "", "", 10)).containsExactly(".profile", "My Photos/a.jpg", "loop");
  }

  @Test
  void looksPastDirectoriesThatACrashLeftEmpty() throws IOException {
    for (int i = 0; i < 50; i++) {
      Files.createDirectories(root.resolve("j/" + i + "/0"));
    }
    putAll(store, List.of("j/a/0/1"));

    assertThat(keys(store, "j/", "", 1)).containsExactly("j/a/0/1");
  }

  @Test
  void removesStaleDraftsAndSparesFreshOnes() throws IOException {
    Path fresh = plant(Staging.NAME + "/fresh");
    Files.setLastModifiedTime(
        plant(Staging.NAME + "/stale"),
        FileTime.from(Instant.now().minus(Staging.STALE_AFTER.multipliedBy(2))));

    assertThat(await(store.putIfAbsent("j/1", bytes("won")))).isTrue();
    assertThat(await(store.putIfAbsent("j/1", bytes("lost")))).isFalse();

    assertThat(fresh.getParent().toFile().list()).containsExactly("fresh");
  }

  @Test
  void deletingLeavesNoEmptyDirectoriesButSparesLinks() throws IOException {
    putAll(store, List.of("j/a/0/1", "j/b/0/1"));
    Files.createSymbolicLink(root.resolve("d"), Files.createDirectory(directory.resolve("data")));
    putAll(store, List.of("d/1"));

    await(store.delete(List.of("j/a/0/1", "d/1")));

    assertThat(root.resolve("j").toFile().list()).containsExactly("b");
    assertThat(root.resolve("d")).isSymbolicLink();
  }

  @Test
  void writesSurviveDeletesThatRemoveTheirDirectory() {
    await(Futures.all(IntStream.range(0, 4).mapToObj(i -> churn("j/a/0/" + i)).toList()));

    assertThat(root.toFile().list()).containsExactly(Staging.NAME);
  }

  private CompletableFuture<Void> churn(String key) {
    AtomicInteger rounds = new AtomicInteger();
    return Futures.repeat(
        () ->
            store
                .putIfAbsent(key, bytes(key))
                .thenCompose(stored -> store.get(key))
                .thenAccept(content -> assertThat(content).contains(bytes(key)))
                .thenCompose(read -> store.delete(List.of(key)))
                .thenApply(deleted -> rounds.incrementAndGet() < 200));
  }

  @Test
  void aJournalThatIsBeingTrimmedNeverLooksEmpty() {
    AtomicInteger newest = new AtomicInteger(9999);
    putAll(store, List.of("j/" + newest));
    CompletableFuture<Void> writer =
        Futures.repeat(
            () ->
                store
                    .putIfAbsent("j/" + (newest.get() - 1), bytes("segment"))
                    .thenCompose(stored -> store.delete(List.of("j/" + newest.getAndDecrement())))
                    .thenApply(deleted -> newest.get() > 9700));
    try {
      for (int i = 0; i < 100_000 && !writer.isDone(); i++) {
        assertThat(keys(store, "j/", "", 1)).hasSize(1);
      }
    } finally {
      await(writer);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"../out", "a/../../out", "a//b", "a b", "a\nb", ".berth-staging/x"})
  void refusesWhatIsNotAKey(String key) {
    assertFails(store.put(key, List.of()), Errno.EINVAL);
    assertFails(store.get(key), Errno.EINVAL);
    assertFails(store.list(key, "", 1), Errno.EINVAL);
    assertFails(store.delete(List.of("fine", key)), Errno.EINVAL);
    assertThat(directory).isEmptyDirectory();
  }

  @Test
  void refusesSizesOutsideTheContract() {
    assertFails(store.get("k", -1, 1), Errno.EINVAL);
    assertFails(store.get("k", 0, 0), Errno.EINVAL);
    assertFails(store.get("k", Long.MAX_VALUE, 1), Errno.EINVAL);
    assertFails(store.list("", "", ObjectStore.MAX_KEYS + 1), Errno.EINVAL);
  }

  @Test
  void namesAFileThatIsInTheWay() throws IOException {
    Path file = plant("j");

    assertFails(store.putIfAbsent("j/1", bytes("x")), Errno.EIO)
        .contains("needs a directory", file.toString());
    assertFails(store.put("j/a/1", List.of()), Errno.EIO).contains("needs a directory");
    assertThat(file).hasContent("planted");
    assertThat(root.resolve(Staging.NAME)).isEmptyDirectory();
  }
}
