package dev.berth.client;

import static dev.berth.client.Rig.errno;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.serving.KeySpace;
import dev.berth.client.serving.KeySpace.Item;
import dev.berth.client.serving.KeySpace.Versioning;
import dev.berth.client.serving.Retention;
import dev.berth.client.serving.ServedFileSystem;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Keys and the file view together, and retention. */
class KeySpaceTest {
  private final Rig rig = new Rig();
  private final FileId bucket = rig.mkdirs("/b");

  private KeySpace keys(Versioning versioning) {
    return rig.fs.keys(bucket, versioning);
  }

  private Item put(Rig on, Versioning versioning, String key, String text, Retention retention) {
    try (ContentWriter writer = on.fs.newContent(ContentWriter.Urgency.IMMEDIATE)) {
      writer.write(text.getBytes(UTF_8));
      return on.fs
          .keys(bucket, versioning)
          .put(Bytes.utf8(key), writer.content(), Attributes.NONE, retention, Expect.ANY);
    }
  }

  private Item put(String key, String text) {
    return put(rig, Versioning.OFF, key, text, Retention.NONE);
  }

  private void delete(String key) {
    assertThat(keys(Versioning.OFF).delete(Bytes.utf8(key), Expect.ANY)).isEmpty();
  }

  private List<String> listed() {
    return keys(Versioning.OFF)
        .list(new KeySpace.Query(Bytes.EMPTY, Bytes.EMPTY, Bytes.EMPTY, 100))
        .items()
        .stream()
        .map(item -> item.key().toString())
        .toList();
  }

  private Retention retention(Retention.Mode mode, int days) {
    return new Retention(mode, rig.world.now().plus(Duration.ofDays(days)), false);
  }

  @Test
  void keysThatAreNoPathsHaveAliases() {
    List.of("a", "a/b", ".", "c//d", "e/", "f\0%", "g".repeat(300)).forEach(key -> put(key, key));
    assertThat(rig.names("/b"))
        .hasSize(7)
        .startsWith(".~key", "a", "a~key", "c", "e", "f%00%25~key");
    assertThat(rig.names("/b").get(6)).matches("g{200}~[0-9a-f]{8}~key");
    assertThat(List.of(rig.read("/b/a~key/b"), rig.read("/b/c/~key/d"), rig.read("/b/e/~key")))
        .containsExactly("a/b", "c//d", "e/");

    rig.write("/b/new", "saved");
    rig.rename("/b/new", "/b/.~key");
    assertThat(rig.bytes(keys(Versioning.OFF).find(Bytes.utf8(".")).orElseThrow().stat()))
        .asString(UTF_8)
        .isEqualTo("saved");
    delete("a");
    assertThat(rig.read("/b/a/b")).as("once its own name is free").isEqualTo("a/b");
    assertThat(rig.names("/b"))
        .as("a walker may still have the alias")
        .contains("a~key")
        .doesNotContain("a");
  }

  @Test
  void namesThatAreNotUtf8HaveKeysAndHarmNoLookalike() {
    rig.fs.create(
        bucket,
        new Name(Bytes.of(new byte[] {'x', -1})),
        NewFile.EMPTY,
        Attributes.NONE,
        Expect.ABSENT);
    rig.write("/b/x%FF~raw", "");
    rig.write("/b/plain~raw", "");
    assertThat(listed()).containsExactly("plain~raw", "x%25FF~raw~raw", "x%FF~raw");
    assertThat(rig.names("/b")).containsExactly("plain~raw", "x%FF~raw", "x\\xff");
  }

  @Test
  void howADirectoryWasMadeDecidesWhetherItStaysAndIsAKey() {
    rig.mkdirs("/b/made");
    List.of("made/x", "implied/deep/x", "marked/x", "marked/").forEach(key -> put(key, ""));
    assertThat(listed()).containsExactly("implied/deep/x", "made/x", "marked/", "marked/x");

    List.of("made/x", "implied/deep/x", "marked/x").forEach(this::delete);
    assertThat(listed()).containsExactly("made/", "marked/");
    assertThat(rig.names("/b/marked")).isEmpty();
    rig.fs.rmdir(bucket, Name.of("marked"));
    delete("made/");
    assertThat(rig.names("/b")).isEmpty();
  }

  @Test
  void aPutThatRacesTheRemovalOfItsDirectoryOnAnotherNodeIsListed() {
    rig.fs.sync();
    Rig other = rig.join();
    for (int round = 0; round < 30; round++) {
      put("d/e/old", "");
      CompletableFuture<Void> putting =
          other.process.spawn(() -> put(other, Versioning.OFF, "d/e/new", "", Retention.NONE));
      rig.world.advance(Duration.ofMillis(round));
      delete("d/e/old");
      rig.world.await(putting);
      assertThat(listed()).containsExactly("d/e/new");
      delete("d/e/new");
    }
  }

  @Test
  void aRetainedFileResistsEveryDoorUntilItsTime() {
    FileId file =
        put(rig, Versioning.ENABLED, "d/file", "x", retention(Retention.Mode.COMPLIANCE, 1))
            .stat()
            .id();
    FileId directory = rig.id("/b/d");
    rig.write("/b/other", "");
    List<Runnable> attacks =
        List.of(
            () -> rig.fs.open(file, OpenFile.Access.WRITE).close(),
            () -> rig.fs.unlink(directory, Name.of("file"), Expect.ANY),
            () -> rig.write("/b/d/file", "y"),
            () -> rig.rename("/b/other", "/b/d/file"),
            () -> rig.rename("/b/d/file", "/b/d/moved"),
            () -> put("d/file", "y"),
            () -> keys(Versioning.ENABLED).deleteVersion(Bytes.utf8("d/file"), 1, true));
    assertThat(attacks).allMatch(attack -> errno(attack) == Errno.EPERM);
    assertThat(errno(() -> rig.rename("/b/d", "/b/e"))).isEqualTo(Errno.EXDEV);

    put(rig, Versioning.ENABLED, "d/file", "newer", Retention.NONE);
    keys(Versioning.ENABLED).delete(Bytes.utf8("d/file"), Expect.ANY);
    delete("other");
    assertThat(errno(() -> rig.fs.rmdir(rig.fs.root(), Name.of("b")))).isEqualTo(Errno.ENOTEMPTY);
    assertThat(errno(attacks.get(6))).isEqualTo(Errno.EPERM);
    rig.process.jumpWallClock(Duration.ofDays(2));
    assertThat(errno(attacks.get(6))).isNull();
  }

  @Test
  void retentionIsOnlyExtendedUnlessGovernanceIsOverridden() {
    Bytes key = Bytes.utf8("file");
    Retention week = retention(Retention.Mode.GOVERNANCE, 7);
    Retention day = retention(Retention.Mode.GOVERNANCE, 1);
    KeySpace keys = keys(Versioning.ENABLED);
    Item item = put(rig, Versioning.ENABLED, "file", "x", Retention.NONE);
    OpenFile open = rig.fs.open(item.stat().id(), OpenFile.Access.WRITE);
    open.write(0, "y".getBytes(UTF_8), 0, 1);
    keys.retain(key, item.version(), Retention.NONE, week, false);
    assertThat(errno(() -> open.write(0, new byte[1], 0, 1))).isEqualTo(Errno.EPERM);
    assertThat(rig.read("/b/file")).isEqualTo("y");

    assertThat(errno(() -> keys.retain(key, item.version(), day, week, false)))
        .isEqualTo(Errno.ECANCELED);
    assertThat(errno(() -> keys.retain(key, item.version(), week, day, false)))
        .isEqualTo(Errno.EPERM);
    Retention held = new Retention(Retention.Mode.NONE, Instant.EPOCH, true);
    assertThat(keys.retain(key, item.version(), week, held, true).retention()).isEqualTo(held);
    assertThat(errno(() -> keys.deleteVersion(key, item.version(), true))).isEqualTo(Errno.EPERM);
  }

  @Test
  void anOlderVersionHasAttributesOfItsOwnOnAnyNode() {
    long first = put(rig, Versioning.ENABLED, "d/file", "one", Retention.NONE).version();
    rig.fs.sync();
    Rig other = rig.join();
    put(other, Versioning.ENABLED, "d/file", "two", Retention.NONE);
    KeySpace keys = other.fs.keys(bucket, Versioning.ENABLED);
    other.fs.setAttributes(
        keys.find(Bytes.utf8("d/file"), first).orElseThrow().stat().id(),
        Attributes.NONE.withLabel("tag", "old"));
    assertThat(rig.read("/b/d/file")).isEqualTo("two");

    keys.deleteVersion(Bytes.utf8("d/file"), first + 1, false);
    assertThat(rig.read("/b/d/file")).isEqualTo("one");
    assertThat(rig.stat("/b/d/file").labels()).containsEntry("tag", "old");
  }

  private List<Long> versionsByPages(ServedFileSystem as, boolean deleting) {
    KeySpace keys = as.keys(bucket, Versioning.ENABLED);
    List<Long> seen = new ArrayList<>();
    Optional<Item> last = Optional.empty();
    for (boolean more = true; more && seen.size() < 20; ) {
      KeySpace.Page page =
          keys.listVersions(
              new KeySpace.Query(
                  Bytes.EMPTY, Bytes.EMPTY, last.map(Item::key).orElse(Bytes.EMPTY), 1),
              last.map(Item::version));
      last = page.items().stream().findFirst();
      last.ifPresent(item -> seen.add(item.version()));
      last.filter(item -> deleting)
          .ifPresent(item -> keys.deleteVersion(item.key(), item.version(), false));
      more = page.truncated();
    }
    return seen;
  }

  @Test
  void deletingEachPageOfVersionsEmptiesTheBucket() {
    IntStream.range(0, 4).forEach(i -> put(rig, Versioning.ENABLED, "key", "", Retention.NONE));
    assertThat(versionsByPages(rig.fs, true)).containsExactly(4L, 3L, 2L, 1L);
    rig.fs.rmdir(rig.fs.root(), Name.of("b"));
  }

  @Test
  void theFileViewNeitherConfusesNorRevivesOlderVersions() {
    put("key", "null");
    IntStream.range(0, 2).forEach(i -> put(rig, Versioning.ENABLED, "key", "", Retention.NONE));
    rig.write("/b/key", "another null");
    assertThat(versionsByPages(rig.fs, false)).containsExactly(0L, 2L, 1L);
    Item oldest = keys(Versioning.ENABLED).find(Bytes.utf8("key"), 1).orElseThrow();
    assertThat(
            errno(
                () ->
                    rig.fs
                        .open(oldest.stat().id(), OpenFile.Access.WRITE)
                        .write(0, new byte[1], 0, 1)))
        .isEqualTo(Errno.EPERM);

    rig.fs.unlink(bucket, Name.of("key"), Expect.ANY);
    keys(Versioning.ENABLED).deleteVersion(Bytes.utf8("key"), 2, false);
    assertThat(rig.names("/b")).isEmpty();
  }

  @Test
  void olderVersionsStayBehindTheirDirectorysPermissions() {
    put(rig, Versioning.ENABLED, "private/key", "secret", Retention.NONE);
    rig.fs.setAttributes(rig.id("/b/private"), Attributes.NONE.withMode(0700));
    keys(Versioning.ENABLED).delete(Bytes.utf8("private/key"), Expect.ANY);
    ServedFileSystem user = rig.volume.fileSystem(Credentials.of(1, 1));
    assertThat(versionsByPages(user, false)).isEmpty();

    rig.fs.setAttributes(rig.id("/b/private"), Attributes.NONE.withMode(01777));
    assertThat(
            errno(
                () ->
                    user.keys(bucket, Versioning.ENABLED)
                        .deleteVersion(Bytes.utf8("private/key"), 1, false)))
        .isEqualTo(Errno.EPERM);
  }

  @Test
  void settingsAreCachedUntilTheyChange() {
    rig.fs.sync();
    Rig other = rig.join();
    assertThat(other.fs.settings(bucket).labels()).isEmpty();
    long received = rig.machine.received;
    assertThat(other.fs.settings(bucket).labels()).isEmpty();
    assertThat(rig.machine.received).isEqualTo(received);
    rig.fs.setAttributes(bucket, Attributes.NONE.withLabel("policy", "deny"));
    assertThat(other.fs.settings(bucket).labels()).containsKey("policy");
  }

  @Test
  void aPageCostsTheSameInABucketOfAnySize() {
    IntStream.range(0, 3000).forEach(i -> put("d" + i % 300 + "/" + i, ""));
    long before = requests();
    KeySpace.Page page =
        keys(Versioning.OFF)
            .list(new KeySpace.Query(Bytes.EMPTY, Bytes.utf8("/"), Bytes.utf8("d2"), 10));
    assertThat(page.commonPrefixes()).hasSize(10);
    assertThat(requests() - before).isEqualTo(1);
  }

  private long requests() {
    return rig.volume.status().nodes().get(0).counts().orElseThrow().local();
  }
}
