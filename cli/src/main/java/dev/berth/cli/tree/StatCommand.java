package dev.berth.cli.tree;

import dev.berth.cli.ExitCode;
import dev.berth.client.FileSystem;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Show the attributes of files.")
public final class StatCommand extends TreeCommand {
  @Parameters(paramLabel = "PATH", arity = "1..*", converter = Operand.Converter.class)
  List<Operand> operands = new ArrayList<>();

  @Option(
      names = {"-L", "--dereference"},
      description = "Follow a symbolic link.")
  boolean follow;

  @Override
  protected ExitCode run() {
    FileSystem fs = reader();
    return forEach(
        operands,
        new Outcome(terminal()),
        operand -> print(follow ? operand.follow(fs) : operand.find(fs)));
  }

  private void print(Node node) {
    if (json()) {
      out().json(StatFormat.jsonWithXattrs(node));
    } else {
      StatFormat.page(node).forEach(out()::line);
    }
  }
}
