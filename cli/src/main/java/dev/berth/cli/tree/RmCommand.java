package dev.berth.cli.tree;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.cli.ExitCode;
import dev.berth.cli.Json;
import dev.berth.cli.UsageException;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Remove files and directories.")
public final class RmCommand extends TreeCommand {
  @Parameters(paramLabel = "PATH", converter = Operand.Converter.class)
  List<Operand> operands = new ArrayList<>();

  @Option(
      names = {"-r", "-R", "--recursive"},
      description = "Remove a directory and all below it.")
  boolean recursive;

  @Option(
      names = {"-d", "--dir"},
      description = "Remove an empty directory.")
  boolean emptyDirectories;

  @Option(
      names = {"-f", "--force"},
      description = "Say nothing of a PATH that does not exist.")
  boolean force;

  private long removed;

  @Override
  protected ExitCode run() {
    if (operands.isEmpty() && force) {
      return ExitCode.DONE;
    } else if (operands.isEmpty()) {
      throw new UsageException("rm needs a PATH; see 'berth rm --help'");
    }
    // Checked first, because 'rm -r /data/old / tmp' is a slip in the whole line.
    for (Operand operand : operands) {
      if (operand.path().isRoot() || operand.endsInDots()) {
        throw new BerthException(
            Errno.EINVAL, "refusing to remove '/', '.' or '..'; nothing was removed");
      }
    }
    FileSystem fs = writer();
    Outcome outcome = new Outcome(terminal());
    return forEach(operands, outcome, operand -> remove(fs, operand, outcome));
  }

  private void remove(FileSystem fs, Operand operand, Outcome outcome) {
    removed = 0;
    Optional<Node> found =
        force ? operand.findLinkIfPresent(fs) : Optional.of(operand.findLink(fs));
    if (found.isPresent()) {
      Node top = found.get();
      FileId parent = fs.resolve(operand.path().parent()).id();
      if (recursive || !top.stat().isDirectory()) {
        Walk.run(fs, top, new Remover(fs, parent), outcome);
      } else if (emptyDirectories) {
        new Remover(fs, top.stat().id()).leave(top);
      } else {
        throw new BerthException(Errno.EISDIR, "is a directory; add -r to remove it");
      }
    }
    acknowledge(fs, new Json().put("path", operand.path().toBytes()).put("removed", removed));
  }

  private final class Remover implements Walk.Visitor {
    private final FileSystem fs;
    private final FileId directory;

    Remover(FileSystem fs, FileId directory) {
      this.fs = fs;
      this.directory = directory;
    }

    @Override
    public Optional<Walk.Visitor> visit(Node node) {
      if (node.stat().isDirectory()) {
        return Optional.of(new Remover(fs, node.stat().id()));
      }
      fs.unlink(directory, new Name(node.name()), Expect.ANY);
      removed++;
      return Optional.empty();
    }

    @Override
    public void leave(Node emptied) {
      fs.rmdir(fs.parent(directory), new Name(emptied.name()));
      removed++;
    }
  }
}
