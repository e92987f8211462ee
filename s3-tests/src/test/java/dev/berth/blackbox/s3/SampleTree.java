package dev.berth.blackbox.s3;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.blackbox.Program;
import dev.berth.blackbox.Result;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A local directory named {@code tree}, for a client to carry up and down. */
final class SampleTree {
  /** Over the size at which the AWS tools and s3cmd start to upload in parts. */
  static final int LARGE_BYTES = 17 << 20;

  final Path root;

  SampleTree(Path parent) {
    root = parent.resolve("tree");
    for (int i = 0; i < 24; i++) {
      write("d" + i % 3 + "/e" + i % 2 + "/file " + i + "+%&=.txt", i * 100);
    }
    write("changing", 10);
    write("doomed/file", 20);
    write("large", LARGE_BYTES);
  }

  void write(String name, int size) {
    try {
      Path file = root.resolve(name);
      Files.createDirectories(file.getParent());
      Files.write(file, Server.randomBytes(size));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Adds a file, changes one, and removes a directory. */
  void change() {
    write("added", 30);
    write("changing", 40);
    Program.of(root, "rm", "-r", "doomed").ok();
  }

  /** Compares the tree with another, whose path is relative to the tree's parent. */
  void assertSameAs(String copy) {
    Result diff = Program.of(root.getParent(), "diff", "-r", "tree", copy).run();
    assertThat(diff.code()).as("%s", diff).isZero();
  }
}
