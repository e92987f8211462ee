package dev.berth.archive;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.archive.in.Mode;
import dev.berth.archive.posix.Descriptor;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.posix.LocalStat;
import dev.berth.archive.run.Progress.Count;
import dev.berth.client.Name;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

/** All that {@code cp -a} keeps comes back. */
class FidelityTest extends Bench {
  private static final String STEP = "further-down";

  @Test
  void everyKindOfEntryComesBack() throws IOException {
    Trees.fillWithEverything(source);
    assertThat(Trees.LIBC.mknod(source.resolve("socket").toString(), 0140600, 0)).isZero();
    archive().clean();
    assertRestoresExactly();
    verifyAgainst(source).clean();
    verifyAgainst(restored).clean();
    assertThat(stored("third").links()).isEqualTo(3);
  }

  @Test
  void holesTakeNoRoomOnEitherSide() throws IOException {
    long size = 1L << 40;
    Trees.writeAt(source.resolve("vast"), size / 2, Trees.random(4096, 1));
    Trees.setSize(source.resolve("vast"), size);
    assertThat(archive().clean().get(Count.BYTES_STORED)).isLessThan(100_000);
    restore().clean();
    LocalStat copy = Descriptor.stat(Trees.bytes(restored.resolve("vast"))).orElseThrow();
    assertThat(copy.size()).isEqualTo(size);
    assertThat(copy.allocatedBytes()).isBetween(4096L, 1L << 20);
    verifyAgainst(restored).clean();
  }

  @Test
  void accessTimesAreKeptAndTheSourcesAreLeftAlone() throws IOException {
    FileTime then = FileTime.from(Instant.ofEpochSecond(1_000_000, 5));
    Files.setAttribute(write("file", "text"), "lastAccessTime", then);
    archive().clean();
    restore().clean();
    assertThat(Files.getAttribute(source.resolve("file"), "lastAccessTime")).isEqualTo(then);
    assertThat(Files.getAttribute(restored.resolve("file"), "lastAccessTime")).isEqualTo(then);
  }

  @Test
  void readOnlyDirectoriesAreFilledAndFilledAgain() throws IOException {
    Path file = write("outer/inner/file", "one");
    Trees.chmod(file.getParent(), 0500);
    Trees.chmod(source.resolve("outer"), 0555);
    archive().clean();
    Trees.obeyingModes(this::restore).clean();
    Files.writeString(file, "two!");
    archive().clean();
    Trees.obeyingModes(this::restore).clean();
    assertThat(Trees.describe(restored)).isEqualTo(Trees.describe(source));
  }

  @Test
  void theTargetsDefaultAclIsNotInherited() throws IOException {
    write("plain/file", "text");
    write("top", "text");
    archive().clean();
    Trees.setXattr(Files.createDirectory(restored), "system.posix_acl_default", Trees.ACL);
    Trees.obeyingModes(this::restore).clean();
    assertThat(Trees.describe(restored)).isEqualTo(Trees.describe(source));
  }

  @Test
  void aTreeDeeperThanAnyPathTakesFewDescriptors() throws IOException {
    int depth = 400;
    Name step = Name.of(STEP);
    try (LocalDirectory top = LocalDirectory.open(Trees.bytes(source))) {
      LocalDirectory at = top;
      for (int i = 0; i < depth; i++) {
        at.createSymlink(Name.of("later"), Bytes.utf8("visited on the way back up"));
        at.createDirectory(step);
        at = at.subdirectory(step);
      }
    }
    long before = openDescriptors();
    AtomicLong most = new AtomicLong();
    beforeCall =
        (method, arguments) -> {
          if (method.equals("mkdir") || method.equals("list")) {
            most.accumulateAndGet(openDescriptors(), Math::max);
          }
        };
    try {
      assertThat(archive().clean().get(Count.FILES)).isEqualTo(depth);
      assertThat(restore().clean().get(Count.DIRECTORIES)).isEqualTo(depth);
      assertThat(most.get() - before).isLessThan(250);
      beforeCall = (method, arguments) -> {};
      assertThat(verifyAgainst(restored).clean().get(Count.FILES)).isEqualTo(depth);
      assertThat(openDescriptors() - before).isLessThan(20);
    } finally {
      flatten(source);
      flatten(restored);
    }
  }

  private static long openDescriptors() {
    return new File("/proc/self/fd").list().length;
  }

  /** Nothing that works by path could delete the tree. */
  private void flatten(Path top) throws IOException {
    for (Path at = top; Files.exists(at.resolve(STEP)); ) {
      at = Files.move(at.resolve(STEP), home.resolve(UUID.randomUUID().toString()));
    }
  }

  @Test
  void aDirectoryOfSeveralPagesIsMatchedEntryByEntry() throws IOException {
    for (int i = 0; i < 2100; i++) {
      Files.createFile(source.resolve("f" + i));
    }
    archive().clean();
    Files.delete(source.resolve("f1898"));
    write("f1898x", "new");
    Outcome second = archive(Mode.MIRROR).clean();
    assertThat(List.of(second.get(Count.FILES), second.get(Count.DELETED))).containsExactly(1L, 1L);
    assertThat(second.get(Count.UNCHANGED)).isEqualTo(2099);
  }
}
