package dev.berth.archive;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.archive.in.Mode;
import dev.berth.archive.run.Progress.Count;
import dev.berth.client.Stat;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code --delete} and {@code --remove-source} never take the last copy by accident. */
class DeletionTest extends Bench {
  @Test
  void deleteSparesExcludedEntriesAndTheirDirectories() throws IOException {
    List<String> paths = List.of("gone/deep/file", "mixed/notes.log", "mixed/file", "top.log");
    paths.forEach(path -> write(path, "text"));
    archive().clean();
    source = Files.createDirectories(home.resolve("other/source"));
    write("new", "text");
    archive().clean();
    assertThat(storedPaths()).containsAll(paths);
    excludes = List.of("*.log");
    assertThat(archive(Mode.MIRROR).clean().get(Count.DELETED)).isEqualTo(4);
    assertThat(storedPaths()).containsExactly("mixed/", "mixed/notes.log", "new", "top.log");
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 0100, 0400})
  void deleteSparesAllUnderADirectoryThatCannotBeRead(int mode) throws IOException {
    write("closed/here", "text");
    Path gone = write("closed/gone", "text");
    archive().clean();
    Files.delete(gone);
    Trees.chmod(gone.getParent(), mode);
    assertThat(Trees.obeyingModes(() -> archive(Mode.MIRROR)).problems).isNotEmpty();
    assertThat(storedPaths()).containsExactly("closed/", "closed/gone", "closed/here");
  }

  @Test
  void deleteRefusesAnEmptySource() throws IOException {
    Path file = write("file", "text");
    archive().clean();
    Files.delete(file);
    assertThatThrownBy(() -> archive(Mode.MIRROR)).hasMessageContaining("the source is empty");
    assertThat(storedPaths()).containsExactly("file");
  }

  @Test
  void removeSourceLeavesOnlyDirectoriesAndAllComesBack() throws IOException {
    Trees.fillWithEverything(source);
    Map<String, String> before = Trees.describe(source);
    excludes = List.of("empty");
    before.remove("empty");
    Outcome moved = Trees.obeyingModes(() -> archive(Mode.MOVE));
    assertThat(moved.problems).containsOnlyKeys("locked/frozen");
    assertThat(moved.get(Count.BYTES_FETCHED))
        .as("read back from the store")
        .isGreaterThan(700_000);
    try (Stream<Path> left = Files.walk(source)) {
      assertThat(left.filter(path -> !Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)))
          .containsOnly(source.resolve("empty"), source.resolve("locked/frozen"));
    }
    restore().clean();
    assertThat(Trees.describe(restored)).isEqualTo(before);
  }

  @Test
  void aLaterDeleteKeepsWhatWasMoved() throws IOException {
    write("early/file", "text");
    archive().clean();
    write("late", "text");
    archive(Mode.MOVE).clean();
    Files.delete(source.resolve("early"));
    write("late/now-a-directory", "text");
    assertThat(archive(Mode.MIRROR).problems).containsOnlyKeys("early/file", "late");
    assertThat(storedPaths()).containsExactly("early/", "early/file", "late");
  }

  @Test
  void aLaterFileOfTheSameNameDoesNotReplaceTheOnlyCopy() {
    write("file", "only copy");
    archive(Mode.MOVE).clean();
    Path stub = write("file", "");
    assertThat(archive(Mode.MOVE).problems).containsOnlyKeys("file");
    assertThat(stub).exists();
    restore().clean();
    assertThat(restored.resolve("file")).hasContent("only copy");
  }

  @Test
  void anArchivedDraftIsRestoredBesideTheFileThatItWasOf() {
    write("file", "whole");
    archive().clean();
    String draft = ".berth-partial-" + Long.toHexString(stored("file").id().number());
    write(draft, "wh");
    archive().clean();
    restore().clean();
    assertThat(restored.resolve("file")).hasContent("whole");
    assertThat(restored.resolve(draft)).hasContent("wh");
  }

  @Test
  void aFileWhoseCopyIsDamagedIsNotRemoved() throws IOException {
    byte[] content = Trees.random(1000, 1);
    Path file = Trees.write(source.resolve("file"), content);
    archive().clean();
    damage(content, 100);
    assertThat(archive(Mode.MOVE).problems).containsOnlyKeys("file");
    assertThat(file).hasBinaryContent(content);
  }

  @Test
  void filesThatChangeOrAppearOrAreOpenAreNotRemoved() throws IOException {
    Path between = write("between", "one");
    FileTime time = Files.getLastModifiedTime(between);
    Path during = write("during", "longer");
    write("quiet", "text");
    AtomicInteger opened = new AtomicInteger();
    beforeCall =
        (method, arguments) -> {
          if (method.equals("fileSystem") && opened.incrementAndGet() == 2) {
            write("appeared", "text");
            write("between", "two");
            try {
              Files.setLastModifiedTime(between, time);
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            }
          } else if (method.equals("content")
              && arguments != null
              && ((Stat) arguments[0]).size() == 6) {
            Trees.writeAt(during, 6, new byte[1]);
          }
        };
    try (OutputStream writer = Files.newOutputStream(source.resolve("open"))) {
      Map<String, String> problems = archive(Mode.MOVE).problems;
      assertThat(problems).containsOnlyKeys("appeared", "between", "during", "open");
      assertThat(problems.get("between")).endsWith("differs in content");
    }
    assertThat(Trees.describe(source))
        .containsOnlyKeys("", "appeared", "between", "during", "open");
  }

  @Test
  void nothingIsRemovedIfTheCommitFails() {
    Path file = write("file", "text");
    beforeCall =
        (method, arguments) -> {
          if (method.equals("create")) {
            throw new BerthException(Errno.ENOSPC, "the store is full");
          }
        };
    assertThatThrownBy(() -> archive(Mode.MOVE)).hasMessage("the store is full");
    assertThat(file).exists();
  }

  @Test
  void aMoveThatStoppedBetweenTwoNamesKeepsTheirLink() throws IOException {
    Files.createLink(source.resolve("second"), write("first", "text"));
    archive().clean();
    Files.delete(source.resolve("first"));
    archive(Mode.MOVE).clean();
    assertThat(stored("second").id()).isEqualTo(stored("first").id());
  }
}
