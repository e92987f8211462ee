package dev.berth.archive;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.archive.in.Mode;
import dev.berth.archive.posix.Descriptor;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.posix.LocalStat;
import dev.berth.archive.run.Progress.Count;
import dev.berth.archive.run.SourceFile;
import dev.berth.client.Attributes;
import dev.berth.client.Credentials;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.OpenFile;
import dev.berth.client.Stat;
import dev.berth.client.Volume;
import dev.berth.client.VolumePath;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

/** A second run sends only what changed, and misses no change. */
class SecondRunTest extends Bench {
  private static final Set<String> WRITES =
      Set.of("create", "mkdir", "link", "unlink", "rmdir", "setAttributes", "newContent");

  @Test
  void anUnchangedTreeIsNeitherWrittenNorRead() throws IOException {
    Trees.fillWithEverything(source);
    long files = archive().clean().get(Count.FILES);
    Set<String> calls = ConcurrentHashMap.newKeySet();
    beforeCall = (method, arguments) -> calls.add(method);
    assertThat(archive(Mode.MIRROR).clean().get(Count.UNCHANGED)).isEqualTo(files);
    assertThat(calls)
        .contains("list")
        .doesNotContainAnyElementsOf(WRITES)
        .doesNotContain("content");
  }

  @Test
  void aChangeThatKeepsSizeAndTimeIsSeen() throws IOException {
    Path file = write("file", "before");
    write("other", "same");
    FileTime time = Files.getLastModifiedTime(file);
    archive().clean();
    Files.setLastModifiedTime(write("file", "after!"), time);
    assertThat(archive().clean().get(Count.FILES)).isEqualTo(1);
    assertRestoresExactly();
  }

  @Test
  void newMetadataSendsNoData() throws IOException {
    Path file = Trees.write(source.resolve("file"), Trees.random(1 << 20, 1));
    Trees.setXattr(file, "user.colour", new byte[] {1});
    archive().clean();
    Trees.chmod(file, 0600);
    Trees.setXattr(file, "user.colour", new byte[] {2});
    Files.createLink(source.resolve("link"), file);
    only = Optional.of(List.of("file"));
    assertThat(archive().clean().get(Count.BYTES_STORED)).isLessThan(10_000);
    only = Optional.empty();
    archive().clean();
    assertRestoresExactly();
  }

  @Test
  void whatWasChangedInTheVolumeIsPutRight() throws IOException {
    write("mode", "text");
    write("xattr", "text");
    write("bytes", "text");
    archive().clean();
    Stat mode = stored("mode");
    Stat xattr = stored("xattr");
    Stat bytes = stored("bytes");
    inVolume(
        fs -> {
          fs.setAttributes(mode.id(), Attributes.NONE.withMode(0));
          fs.setXattr(xattr.id(), Bytes.utf8("user.new"), Bytes.EMPTY);
          try (OpenFile file = fs.open(bytes.id(), OpenFile.Access.WRITE)) {
            file.write(0, new byte[4], 0, 4);
          }
          return fs.setAttributes(bytes.id(), Attributes.NONE.withModified(bytes.modified()));
        });
    assertThat(archive().clean().get(Count.FILES)).isEqualTo(3);
    assertRestoresExactly();
  }

  @Test
  void hardLinksAreSplitAndJoined() throws IOException {
    Path a = write("a", "one");
    Files.createLink(source.resolve("b"), a);
    Path c = write("c", "two");
    write("d", "two");
    archive().clean();
    Files.delete(source.resolve("b"));
    Files.setLastModifiedTime(write("b", "one"), Files.getLastModifiedTime(a));
    Files.delete(source.resolve("d"));
    Files.createLink(source.resolve("d"), c);
    archive().clean();
    assertRestoresExactly();
  }

  @Test
  void aDirectoryReplacesAFileButOnlyDeleteLetsAFileReplaceADirectory() throws IOException {
    write("was-file", "text");
    write("was-directory/precious", "text");
    Files.createDirectory(source.resolve("was-empty"));
    archive().clean();
    for (String path :
        List.of("was-file", "was-directory/precious", "was-directory", "was-empty")) {
      Files.delete(source.resolve(path));
    }
    write("was-file/inside", "text");
    write("was-directory", "text");
    write("was-empty", "text");
    assertThat(archive().problems).containsOnlyKeys("was-directory");
    assertThat(storedPaths()).contains("was-directory/precious", "was-empty", "was-file/inside");
    archive(Mode.MIRROR).clean();
    assertRestoresExactly();
  }

  @Test
  void aDirectoryThatAnotherArchiverMadeFirstIsShared() throws IOException {
    write("shared/mine", "text");
    AtomicReference<FileSystem> rival = new AtomicReference<>();
    beforeCall =
        (method, arguments) -> {
          if (method.equals("mkdir") && rival.get() != null) {
            rival.getAndSet(null).mkdirs(VolumePath.of(TARGET + "/shared/theirs"), Attributes.NONE);
          }
        };
    Supplier<Volume> opener =
        () -> {
          Volume volume = open();
          rival.set(volume.fileSystem(Credentials.ROOT));
          return volume;
        };
    run(run -> new Archiver(run, opener).archive(Trees.bytes(source), TARGET, Mode.COPY)).clean();
    assertThat(storedPaths()).containsExactly("shared/", "shared/mine", "shared/theirs/");
    assertThat(verifyAgainst(source).problems).containsOnlyKeys("shared/theirs");
  }

  @Test
  void restoringAgainFetchesOnlyWhatIsWrong() throws IOException {
    Trees.fillWithEverything(source);
    archive().clean();
    restore().clean();
    assertThat(restore().clean().get(Count.FILES)).isZero();
    Path file = restored.resolve("a+");
    FileTime time = Files.getLastModifiedTime(file);
    Files.setLastModifiedTime(Trees.write(file, new byte[10]), time);
    assertThat(restore().clean().get(Count.FILES)).isEqualTo(1);
    assertThat(Trees.describe(restored)).isEqualTo(Trees.describe(source));
  }

  @Test
  void aTimeTooRecentOrInTheFutureIsNotTrusted() {
    LocalStat seen = Descriptor.stat(Trees.bytes(write("file", "text"))).orElseThrow();
    Function<Instant, LocalStat> changedAt =
        time ->
            new LocalStat(
                seen.identity(), seen.type(), 0, 0, 0, 1, 4, 0, time, time, time, seen.born(), 0);
    Instant wholeSecond = Instant.ofEpochSecond(Instant.now().getEpochSecond() + 60);
    assertThat(SourceFile.isSettled(changedAt.apply(wholeSecond))).isFalse();
    assertThat(SourceFile.isSettled(changedAt.apply(wholeSecond.minusSeconds(64)))).isTrue();
    try (LocalDirectory directory = LocalDirectory.open(Trees.bytes(source))) {
      LocalStat justNow = changedAt.apply(Instant.now().plusMillis(10));
      SourceFile.open(directory, Name.of("file"), justNow).close();
      assertThat(SourceFile.isSettled(justNow)).as("opening waits out the tick").isTrue();
    }
  }
}
