package dev.berth.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Errno;
import dev.berth.prt.runtime.Futures;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Edits in one step, appends, and files that are removed while they are open. */
class FileEditTest {
  private final Rig rig = new Rig(1, Rig.TINY);

  private static Content content(Rig on, String text) {
    try (ContentWriter writer = on.fs.newContent(ContentWriter.Urgency.IMMEDIATE)) {
      for (byte b : text.getBytes(UTF_8)) {
        if (b == 0) {
          writer.skip(1);
        } else {
          writer.write(new byte[] {b});
        }
      }
      return writer.content();
    }
  }

  private static void append(OpenFile file, String text) {
    file.append(text.getBytes(UTF_8), 0, text.length());
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void randomEditsAndBufferedWritesFromTwoNodesEqualAStringBuilder(long seed) {
    Random random = new Random(seed);
    FileId id = rig.write("/d/f", "").id();
    rig.fs.sync();
    List<Rig> nodes = List.of(rig, rig.join());
    List<OpenFile> handles =
        nodes.stream().map(node -> node.fs.open(id, OpenFile.Access.READ_WRITE)).toList();
    StringBuilder model = new StringBuilder();
    for (int step = 0; step < 300; step++) {
      int who = random.nextInt(5) / 4;
      Rig node = nodes.get(who);
      int at = random.nextInt(model.length() + 5);
      String text = (random.nextBoolean() ? "" : "\0\0") + step + "\0".repeat(random.nextInt(2));
      switch (random.nextInt(8)) {
        case 0, 1 -> {
          node.fs.edit(id, new FileEdit.Write(at, content(node, text)), Expect.ANY);
          lay(model, at, text);
        }
        case 2 -> {
          node.fs.edit(id, new FileEdit.Append(content(node, text)), Expect.ANY);
          model.append(text);
        }
        case 3 -> {
          node.fs.edit(id, new FileEdit.Punch(at, 7), Expect.ANY);
          IntStream.range(at, Math.min(at + 7, model.length()))
              .forEach(i -> model.setCharAt(i, '\0'));
        }
        case 4 -> {
          boolean shrink = random.nextInt(4) == 0;
          node.fs.edit(id, shrink ? new FileEdit.Resize(at) : new FileEdit.Extend(at), Expect.ANY);
          model.setLength(shrink ? at : Math.max(at, model.length()));
        }
        case 5 -> {
          handles.get(who).write(at, text.getBytes(UTF_8), 0, text.length());
          lay(model, at, text);
        }
        default -> {
          if (step % 20 == 19) {
            node.fs.edit(id, new FileEdit.Replace(content(node, text)), Expect.ANY);
            model.replace(0, model.length(), text);
          }
          append(handles.get(who), text);
          model.append(text);
        }
      }
      if (step % 7 == 0) {
        assertThat(nodes.get(1 - who).read("/d/f")).as("step %d", step).isEqualTo(model.toString());
      }
    }
    handles.forEach(OpenFile::close);
    nodes.get(1).volume.close();
    rig.reopen();
    assertThat(rig.read("/d/f")).isEqualTo(model.toString());
  }

  private static void lay(StringBuilder model, int at, String text) {
    model.setLength(Math.max(model.length(), at + text.length()));
    model.replace(at, at + text.length(), text);
  }

  @Test
  void appendsFromNodesAtOnceNeverOverlap() {
    FileId id = rig.write("/log", "").id();
    rig.fs.sync();
    List<Rig> nodes = List.of(rig, rig.join(), rig.join());
    rig.cluster.links = (from, to) -> Optional.of(Duration.ofMillis(1));
    List<CompletableFuture<Void>> writers = new ArrayList<>();
    for (int i = 0; i < 6; i++) {
      Rig node = nodes.get(i % 3);
      String name = "w" + i;
      writers.add(
          node.process.spawn(
              () -> {
                try (OpenFile log = node.fs.open(id, OpenFile.Access.WRITE)) {
                  IntStream.range(0, 20).forEach(line -> append(log, name + "-" + line + "\n"));
                }
              }));
    }
    rig.world.await(Futures.all(writers));
    assertThat(rig.read("/log").lines())
        .hasSize(120)
        .doesNotHaveDuplicates()
        .allMatch(line -> line.matches("w\\d-\\d+"));
  }

  @Test
  void anEditChecksPermissionAndExpectation() {
    Stat first = rig.write("/f", "one");
    FileEdit cut = new FileEdit.Resize(1);
    Credentials stranger = Credentials.of(7, 7);
    assertThat(Rig.errno(() -> rig.volume.fileSystem(stranger).edit(first.id(), cut, Expect.ANY)))
        .isEqualTo(Errno.EACCES);
    rig.volume.fileSystem(stranger.asVetted()).edit(first.id(), cut, Expect.unchanged(first));
    assertThat(Rig.errno(() -> rig.fs.edit(first.id(), cut, Expect.unchanged(first))))
        .isEqualTo(Errno.ECANCELED);
    assertThat(Rig.errno(() -> rig.fs.edit(rig.fs.root(), cut, Expect.ANY)))
        .isEqualTo(Errno.EISDIR);
    rig.fs.edit(first.id(), new FileEdit.Extend(Content.MAX_BYTES), Expect.ANY);
    assertThat(rig.stat("/f").dataBytes()).isEqualTo(1);
    FileEdit more = new FileEdit.Append(content(rig, "x"));
    assertThat(Rig.errno(() -> rig.fs.edit(first.id(), more, Expect.ANY))).isEqualTo(Errno.EFBIG);
  }

  @Test
  void aRemovedFileLivesUntilItsLastHandleCloses() {
    FileId id = rig.write("/f", "old").id();
    try (OpenFile file = rig.fs.open(id, OpenFile.Access.WRITE)) {
      append(file, "er");
      rig.fs.unlink(rig.fs.root(), Name.of("f"), Expect.ANY);
      append(file, " still");
      rig.fs.setAttributes(id, Attributes.NONE.withMode(0600));
      rig.fs.edit(id, new FileEdit.Resize(8), Expect.ANY);
      rig.fs.open(id, OpenFile.Access.READ).close();
      Stat removed = rig.fs.stat(id);
      assertThat(List.of(removed.links(), (long) removed.mode())).containsExactly(0L, 0600L);
      assertThat(rig.bytes(removed)).asString(UTF_8).isEqualTo("older st");
    }
    assertThat(Rig.errno(() -> rig.fs.stat(id))).isEqualTo(Errno.ESTALE);
  }

  @Test
  void aRemovedFileKeepsWritesFromANodeWhoseClockIsBehind() {
    FileId id = rig.write("/f", "").id();
    rig.process.jumpWallClock(Duration.ofHours(-1));
    try (OpenFile file = rig.fs.open(id, OpenFile.Access.READ_WRITE)) {
      append(file, "kept");
      file.sync();
      rig.fs.unlink(rig.fs.root(), Name.of("f"), Expect.ANY);
      IntStream.range(0, 100).forEach(i -> append(file, "."));
      assertThat(rig.bytes(file.stat())).asString(UTF_8).isEqualTo("kept" + ".".repeat(100));
    }
  }
}
