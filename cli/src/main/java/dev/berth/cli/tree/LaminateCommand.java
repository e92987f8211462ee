package dev.berth.cli.tree;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.cli.ExitCode;
import dev.berth.client.FileSystem;
import dev.berth.client.FileType;
import dev.berth.client.Stat;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    description = {
      "Fix the bytes of files for good.",
      "A laminated file cannot be written or replaced, and is read without asking its leader. It can still be renamed or removed."
    })
public final class LaminateCommand extends TreeCommand {
  @Parameters(paramLabel = "PATH", arity = "1..*", converter = Operand.Converter.class)
  List<Operand> operands = new ArrayList<>();

  @Option(
      names = {"-r", "-R", "--recursive"},
      description = "Laminate every regular file below a directory.")
  boolean recursive;

  @Override
  protected ExitCode run() {
    tree().requireWritable();
    FileSystem fs = reader();
    Outcome outcome = new Outcome(terminal());
    return forEach(
        operands, outcome, operand -> Walk.run(fs, operand.find(fs), new Laminator(fs), outcome));
  }

  private final class Laminator implements Walk.Visitor {
    private final FileSystem fs;

    Laminator(FileSystem fs) {
      this.fs = fs;
    }

    @Override
    public Optional<Walk.Visitor> visit(Node node) {
      Stat stat = node.stat();
      if (stat.isDirectory() && !recursive) {
        throw new BerthException(Errno.EISDIR, "is a directory; add -r to laminate its files");
      }
      if (stat.isDirectory()) {
        return Optional.of(this);
      }
      if (stat.type() == FileType.REGULAR || node.depth() == 0) {
        acknowledge(fs, StatFormat.json(new Node(node.path(), fs.laminate(stat.id()), 0)));
      }
      return Optional.empty();
    }
  }
}
