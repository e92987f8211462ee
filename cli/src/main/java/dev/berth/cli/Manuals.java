package dev.berth.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Writes the manual page and the shell completion of the tarball. The build runs it. */
public final class Manuals {
  private Manuals() {}

  /** Takes the directory that becomes {@code share}. */
  public static void main(String[] args) throws IOException {
    Path share = Path.of(args[0]);
    write(share.resolve("man/man1/berth.1"), ManPage.text());
    write(share.resolve("bash-completion/completions/berth"), Completion.script());
  }

  private static void write(Path file, String text) throws IOException {
    Files.createDirectories(file.getParent());
    Files.writeString(file, text);
  }
}
