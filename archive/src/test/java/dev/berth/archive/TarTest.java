package dev.berth.archive;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.BerthException;
import dev.berth.archive.run.Progress.Count;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Tar as the source and as the target. */
class TarTest extends Bench {
  @ParameterizedTest
  @ValueSource(strings = {"x.tar", "x.tar.gz", "x.tar.zst"})
  void everythingSurvivesATarFile(String name) throws IOException {
    Trees.fillWithEverything(source);
    Path original = source;
    archive().clean();
    restored = home.resolve(name);
    restore().clean();
    assertThat(Files.size(restored)).as("holes stay holes").isLessThan(1 << 20);
    verifyAgainst(restored).clean();

    store = home.resolve("second-store");
    source = restored;
    archive().clean();
    assertThat(archive().clean().get(Count.FILES)).isZero();
    source = original;
    restored = home.resolve("restored");
    assertRestoresExactly();
  }

  @Test
  void membersComeInAnyOrderAndTheLastOfANameWins() throws IOException {
    byte[] first =
        new Tars()
            .file("a/b/one", "old")
            .directory("c")
            .file("a/two", "2")
            .directory("a")
            .file("c/three", "3")
            .file("a/b/one", "new")
            .hardLink("link", "./a/b/one")
            .file("d", "a file at first")
            .directory("d")
            .toBytes();
    ByteArrayOutputStream joined = new ByteArrayOutputStream();
    joined.write(first);
    joined.write(new Tars().file("a/" + "long".repeat(60), "4").toBytes());
    archive(joined.toByteArray()).clean();
    restore().clean();
    assertThat(storedPaths()).hasSize(9).contains("d/");
    assertThat(restored.resolve("link")).hasContent("new");
    assertThat(Files.isSameFile(restored.resolve("link"), restored.resolve("a/b/one"))).isTrue();
    assertThat(List.of(stored("a").modified(), stored("c").modified()))
        .containsOnly(Instant.ofEpochSecond(1000));
  }

  @Test
  void aMemberThatDiffersOnlyInItsBytesIsSeen() throws IOException {
    byte[] content = Trees.random(1 << 20, 1);
    archive(new Tars().file("file", content).file("extra", "").toBytes()).clean();
    content[content.length - 1] ^= 1;
    byte[] changed = new Tars().file("file", content).file("new", "").toBytes();
    assertThat(verifyAgainst(Trees.write(home.resolve("x.tar"), changed)).problems)
        .containsOnlyKeys("file", "extra", "new");
    dryRun = true;
    assertThat(archive(changed).planned).containsExactly("SEND file", "SEND new");
    dryRun = false;
    assertThat(archive(changed).clean().get(Count.BYTES_STORED)).isLessThan(300_000);
    restore().clean();
    assertThat(restored.resolve("file")).hasBinaryContent(content);
  }

  @Test
  void excludesAndListsPickMembers() throws IOException {
    excludes = List.of("cache/");
    only = Optional.of(List.of("a", "missing"));
    byte[] tar = new Tars().file("a/cache/x", "").file("a/y", "").file("b/z", "").toBytes();
    assertThat(archive(tar).problems).containsOnlyKeys("missing");
    assertThat(storedPaths()).containsExactly("a/", "a/y");
  }

  @ParameterizedTest
  @ValueSource(ints = {1024, 1100, 2000, 2560})
  void aStreamThatIsCutShortFailsAndStoresNoPartOfAMember(int length) throws IOException {
    byte[] tar = new Tars().file("whole", "text").file("cut", Trees.random(1000, 1)).toBytes();
    assertThatThrownBy(() -> archive(Arrays.copyOf(tar, length))).hasMessageContaining("cut short");
    if (length < 2560) {
      assertThat(storedPaths()).containsExactly("whole");
    }
  }

  @Test
  void aWrongGzipChecksumFails() throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream gzip = new GZIPOutputStream(packed)) {
      gzip.write(new Tars().file("file", Trees.random(500_000, 1)).toBytes());
    }
    byte[] bytes = packed.toByteArray();
    bytes[bytes.length - 6] ^= 1;
    assertThatThrownBy(() -> archive(bytes)).hasMessageContaining("cannot read the tar stream");
  }

  @ParameterizedTest
  @CsvSource({"size,-5", "mtime,1e999999999", "uid,4294967296", "GNU.sparse.size,1", "size,x"})
  void aSenselessHeaderIsRefused(String key, String value) throws IOException {
    byte[] tar = new Tars().pax(key, value).file("file", "text").toBytes();
    assertThatThrownBy(() -> archive(tar)).hasMessageContaining("the tar stream is damaged");
  }

  @Test
  void anAclOfAnUnknownUserIsNamedAndGrantsNothing() throws IOException {
    String acl = "user::rw-,user:no-such-user:r--,group::---,mask::r--,other::---";
    byte[] tar = new Tars().pax("SCHILY.acl.access", acl).file("file", "text").toBytes();
    assertThat(archive(tar).problems.get("file")).contains("no-such-user");
    assertThat(stored("file").mode() & 070).isZero();
  }

  @Test
  void whatIsNoTarMakesNoVolume() {
    source = write("notes.txt", "text ".repeat(500));
    assertThatThrownBy(this::archive).hasMessageContaining("neither a directory nor a tar file");
    assertThatThrownBy(() -> archive(new byte[0])).isInstanceOf(BerthException.class);
    assertThat(store).doesNotExist();
  }

  @Test
  void aSocketIsNamedSinceTarCannotHoldIt() {
    assertThat(Trees.LIBC.mknod(source.resolve("socket").toString(), 0140600, 0)).isZero();
    archive().clean();
    assertThat(restore(OutputStream.nullOutputStream()).problems).containsOnlyKeys("socket");
  }
}
