package dev.berth.cli.tree;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.cli.ExitCode;
import dev.berth.cli.Json;
import dev.berth.client.FileSystem;
import dev.berth.client.FileType;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(description = "Write files to standard output.")
public final class CatCommand extends TreeCommand {
  /** A multiple of three, so that only a file's last piece of Base64 is padded. */
  private static final int PIECE_BYTES = 192 << 10;

  @Parameters(paramLabel = "PATH", arity = "1..*", converter = Operand.Converter.class)
  List<Operand> operands = new ArrayList<>();

  @Override
  protected ExitCode run() {
    FileSystem fs = reader();
    return forEach(operands, new Outcome(terminal()), operand -> print(fs, operand.follow(fs)));
  }

  private void print(FileSystem fs, Node file) {
    if (file.stat().isDirectory()) {
      throw new BerthException(Errno.EISDIR, "is a directory; list it with 'berth ls'");
    } else if (file.stat().type() != FileType.REGULAR) {
      throw new BerthException(Errno.EINVAL, "is a special file, which has no content");
    }
    try (InputStream in = fs.content(file.stat()).stream()) {
      if (json()) {
        printPieces(file, in);
      } else {
        in.transferTo(out());
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void printPieces(Node file, InputStream in) throws IOException {
    long offset = 0;
    do {
      String data = Base64.getEncoder().encodeToString(in.readNBytes(PIECE_BYTES));
      out().json(new Json().put("path", file.path()).put("offset", offset).put("dataBase64", data));
      offset += PIECE_BYTES;
    } while (offset < file.stat().size());
  }
}
