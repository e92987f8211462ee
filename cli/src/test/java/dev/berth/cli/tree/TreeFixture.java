package dev.berth.cli.tree;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.cli.Cli;
import dev.berth.client.Attributes;
import dev.berth.client.ContentWriter;
import dev.berth.client.Credentials;
import dev.berth.client.Expect;
import dev.berth.client.FileSystem;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import dev.berth.client.Volume;
import dev.berth.client.VolumeOptions;
import dev.berth.client.VolumePath;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/**
 * Gives each test a volume on disk that holds {@code /d/a}, {@code /d/sub/b}, the empty directory
 * {@code /e}, and {@code /link}, which points at {@code d}.
 */
abstract class TreeFixture {
  static final List<String> TREE = List.of("/", "/d", "/d/a", "/d/sub", "/d/sub/b", "/e", "/link");

  @TempDir Path store;
  Cli cli;

  @BeforeEach
  final void plant() {
    cli = new Cli(store);
    withVolume(
        fs -> {
          write(fs, "/d/a", "alpha");
          write(fs, "/d/sub/b", "be");
          fs.mkdirs(VolumePath.of("/e"), Attributes.NONE);
          symlink(fs, "/link", "d");
        });
  }

  final void withVolume(Consumer<FileSystem> action) {
    VolumeOptions options =
        VolumeOptions.of(store.toString()).withCreation(VolumeOptions.Creation.IF_MISSING);
    try (Volume volume = Volume.open(options)) {
      action.accept(volume.fileSystem(Credentials.ROOT));
    }
  }

  /** Runs a line of words that must succeed, and returns its lines of output. */
  final List<String> ok(String line) {
    return cli.ok(line.split(" ", -1)).lines();
  }

  /** Runs a line that must fail with one message, and leave every path in place. */
  final void refused(String line, String message) {
    List<String> before = ok("find");
    Cli.Result result = cli.run(line.split(" ", -1));
    assertThat(result.err()).contains(message).hasLineCount(1);
    assertThat(result.code()).isEqualTo(1);
    assertThat(ok("find")).isEqualTo(before);
  }

  static Stat write(FileSystem fs, String path, String text) {
    return write(fs, VolumePath.of(path), text.getBytes(UTF_8));
  }

  static Stat write(FileSystem fs, VolumePath path, byte[] bytes) {
    try (ContentWriter writer = fs.newContent(ContentWriter.Urgency.BULK)) {
      writer.write(bytes);
      return create(fs, path, new NewFile.Regular(writer.content()));
    }
  }

  static void symlink(FileSystem fs, String path, String target) {
    create(fs, VolumePath.of(path), new NewFile.Symlink(Bytes.utf8(target)));
  }

  static void hardLink(FileSystem fs, String existing, String added) {
    VolumePath path = VolumePath.of(added);
    fs.link(stat(fs, existing).id(), fs.resolve(path.parent()).id(), path.name(), Expect.ABSENT);
  }

  static Stat create(FileSystem fs, VolumePath path, NewFile file) {
    Stat parent = fs.mkdirs(path.parent(), Attributes.NONE);
    return fs.create(parent.id(), path.name(), file, Attributes.NONE, Expect.ABSENT);
  }

  static Stat stat(FileSystem fs, String path) {
    return fs.resolveLink(VolumePath.of(path));
  }
}
