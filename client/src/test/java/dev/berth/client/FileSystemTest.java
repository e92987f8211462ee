package dev.berth.client;

import static dev.berth.client.Rig.errno;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.node.Tuning;
import dev.berth.metatable.TableLayout;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What the {@link ModelTest} does not model. */
class FileSystemTest {
  private final Rig rig = new Rig();

  private void symlink(String path, String target) {
    VolumePath parsed = VolumePath.of(path);
    rig.fs.create(
        rig.id(parsed.parent().toString()),
        parsed.name(),
        new NewFile.Symlink(Bytes.utf8(target)),
        Attributes.NONE,
        Expect.ABSENT);
  }

  @Test
  void pathsFollowSymbolicLinks() {
    FileId file = rig.write("/a/b/file", "x").id();
    symlink("/absolute", "/a/b");
    symlink("/a/b/up", "../b/./file");
    symlink("/a/loop", "loop");
    symlink("/a/dangling", "none");
    assertThat(rig.fs.resolve(VolumePath.of("/absolute/up")).id()).isEqualTo(file);
    assertThat(rig.stat("/absolute/up").target()).isEqualTo(Bytes.utf8("../b/./file"));
    assertThat(errno(() -> rig.fs.resolve(VolumePath.of("/a/loop")))).isEqualTo(Errno.ELOOP);
    assertThat(errno(() -> rig.stat("/a/b/file/more"))).isEqualTo(Errno.ENOTDIR);
    assertThat(errno(() -> rig.mkdirs("/a/b/file"))).isEqualTo(Errno.ENOTDIR);
    assertThat(errno(() -> rig.mkdirs("/a/dangling/more"))).isEqualTo(Errno.ENOENT);
    assertThat(rig.mkdirs("/absolute/c")).isEqualTo(rig.id("/a/b/c"));
  }

  @Test
  void namesAndPathsPastTheirLimitsAreRefused() {
    assertThat(errno(() -> Name.of("x".repeat(255)))).isNull();
    assertThat(errno(() -> Name.of("é".repeat(128)))).isEqualTo(Errno.ENAMETOOLONG);
    assertThat(errno(() -> VolumePath.of("/x".repeat(2049)))).isEqualTo(Errno.ENAMETOOLONG);
    assertThat(Stream.of("", ".", "..", "a/b", "a\0"))
        .allMatch(text -> errno(() -> Name.of(text)) == Errno.EINVAL);
    assertThat(errno(() -> rig.fs.stat(new FileId(5, Bytes.utf8("nonsense")))))
        .isEqualTo(Errno.ESTALE);
  }

  @Test
  void timesKeepTheirNanosecondsAndOutliveBufferedWrites() {
    Instant ancient = Instant.parse("1901-12-14T00:00:00.123456789Z");
    FileId file = rig.write("/file", "").id();
    try (OpenFile open = rig.fs.open(file, OpenFile.Access.WRITE)) {
      open.write(0, new byte[3], 0, 3);
      rig.fs.setAttributes(file, Attributes.NONE.withModified(ancient));
    }
    rig.reopen();
    assertThat(rig.stat("/file").modified()).isEqualTo(ancient);
    assertThat(rig.stat("/file").size()).isEqualTo(3);
  }

  @Test
  void aDirectoryIsModifiedByItsEntries() {
    FileId directory = rig.mkdirs("/d");
    rig.fs.setAttributes(directory, Attributes.NONE.withModified(Instant.EPOCH));
    assertThat(rig.write("/d/file", "").created()).isEqualTo(rig.stat("/d").modified());
  }

  @Test
  void holesTakeNoSpaceAndCanBeFound() {
    long far = 6L << 40;
    FileId file = rig.write("/sparse", "head").id();
    try (OpenFile open = rig.fs.open(file, OpenFile.Access.WRITE)) {
      open.write(far, new byte[] {1, 2}, 0, 2);
      open.truncate(2 * far);
      assertThat(errno(() -> open.truncate(Content.MAX_BYTES + 1))).isEqualTo(Errno.EFBIG);
      assertThat(errno(() -> open.read(0, new byte[1], 0, 1))).isEqualTo(Errno.EBADF);
    }
    rig.reopen();
    Content content = rig.fs.content(rig.stat("/sparse"));
    assertThat(
            List.of(
                content.nextHole(0),
                content.nextData(4),
                content.nextHole(far),
                content.nextData(far + 2)))
        .containsExactly(4L, far, far + 2, 2 * far);
    assertThat(content.stream(far - 1, 4)).hasBinaryContent(new byte[] {0, 1, 2, 0});
  }

  @Test
  void aChangeOfBytesDropsContentLabelsAndFailsAnExpectation() {
    Attributes labels = Attributes.NONE.withLabel("content.md5", "abc").withLabel("type", "text");
    Stat seen = rig.fs.setAttributes(rig.write("/file", "old").id(), labels);
    try (OpenFile open = rig.fs.open(seen.id(), OpenFile.Access.WRITE)) {
      open.write(0, new byte[1], 0, 1);
      assertThat(errno(() -> rig.fs.unlink(rig.fs.root(), Name.of("file"), Expect.unchanged(seen))))
          .isEqualTo(Errno.ECANCELED);
    }
    assertThat(rig.stat("/file").labels()).containsOnlyKeys("type");
    assertThat(rig.bytes(seen)).asString(UTF_8).isEqualTo("old");
    assertThat(
            errno(
                () ->
                    rig.fs.unlink(
                        rig.fs.root(), Name.of("file"), Expect.unchanged(rig.stat("/file")))))
        .isNull();
  }

  @Test
  void aListingByCookieSeesEachLastingEntryOnceThroughChangesAndRestarts() {
    IntStream.range(0, 50).forEach(i -> rig.write("/d/keep" + i, ""));
    FileId directory = rig.id("/d");
    List<String> seen = new ArrayList<>();
    long cookie = 0;
    for (int round = 0; round < 10; round++) {
      for (DirectoryEntry entry : rig.fs.listByCookie(directory, cookie, 5)) {
        seen.add(entry.name().toString());
        cookie = entry.cookie();
      }
      rig.write("/d/added" + round, "");
      rig.rename("/d/" + seen.get(seen.size() - 1), "/d/renamed" + round);
      rig.reopen();
    }
    assertThat(seen).isEqualTo(IntStream.range(0, 50).mapToObj(i -> "keep" + i).toList());
  }

  @Test
  void aDirectoryFarLargerThanMemoryIsListedAndEmptied() {
    Rig small =
        new Rig(
            1,
            new Tuning(
                new Tuning.Budget(4000, 20_000, 200_000, 20_000),
                Rig.TINY.data(),
                new TableLayout(1000, 20_000, 25_000, 32),
                1000));
    FileId directory = small.mkdirs("/big");
    List<String> names =
        IntStream.range(0, 10_000).mapToObj(i -> Integer.toHexString(i * 0x9e3779b1)).toList();
    names.forEach(
        name ->
            small.fs.create(
                directory, Name.of(name), NewFile.EMPTY, Attributes.NONE, Expect.ABSENT));
    small.reopen();
    assertThat(small.names("/big")).isEqualTo(names.stream().sorted().toList());

    names.forEach(name -> small.fs.unlink(directory, Name.of(name), Expect.ANY));
    assertThat(small.names("/big")).isEmpty();
    small.fs.rmdir(small.fs.root(), Name.of("big"));
  }

  @Test
  void aClosedVolumeRefusesWork() {
    rig.volume.close();
    rig.volume.close();
    assertThat(errno(() -> rig.mkdirs("/late"))).isEqualTo(Errno.EBADF);
  }
}
