package dev.berth.cli.tree;

import dev.berth.Bytes;
import dev.berth.cli.ExitCode;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.FileSystem;
import dev.berth.client.FileType;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "List directories.")
public final class LsCommand extends TreeCommand {
  @Parameters(paramLabel = "PATH", converter = Operand.Converter.class, description = "Default: /.")
  List<Operand> operands = new ArrayList<>();

  @Option(
      names = {"-l", "--long"},
      description = "Show mode, links, uid, gid, size and time.")
  boolean detailed;

  @Option(
      names = {"-R", "--recursive"},
      description = "List subdirectories too.")
  boolean recursive;

  @Option(
      names = {"-d", "--directory"},
      description = "List a directory itself, not its entries.")
  boolean itself;

  @Option(
      names = {"-h", "--human-readable"},
      description = "Show sizes in KiB, MiB and so on.")
  boolean human;

  @Option(
      names = {"-a", "-A", "-1"},
      description = "Always on: every name is listed, one to a line.")
  boolean habit;

  private boolean printed;

  @Override
  protected ExitCode run() {
    FileSystem fs = reader();
    Outcome outcome = new Outcome(terminal());
    return forEach(
        operands,
        outcome,
        operand -> {
          Node node = find(fs, operand);
          if (itself || !node.stat().isDirectory()) {
            print(node, node.path());
          } else {
            Walk.run(fs, node, lister(fs), outcome);
          }
        });
  }

  /** As in coreutils, a plain listing of a link to a directory shows the directory. */
  private Node find(FileSystem fs, Operand operand) {
    Node node = operand.find(fs);
    if (node.stat().type() != FileType.SYMLINK || detailed || itself) {
      return node;
    }
    return operand.followIfPresent(fs).filter(target -> target.stat().isDirectory()).orElse(node);
  }

  /** Lists each directory whole before the walk goes through it again for the subdirectories. */
  private Walk.Visitor lister(FileSystem fs) {
    return node -> {
      if (!node.stat().isDirectory()) {
        return Optional.empty();
      }
      if (!json() && (recursive || operands.size() > 1)) {
        printHeading(node);
      }
      boolean hasSubdirectories = false;
      for (DirectoryEntry entry : fs.entries(node.stat().id())) {
        print(node.child(entry), entry.name().bytes());
        hasSubdirectories |= entry.stat().isDirectory();
      }
      return recursive && hasSubdirectories ? Optional.of(lister(fs)) : Optional.empty();
    };
  }

  private void printHeading(Node directory) {
    if (printed) {
      out().line("");
    }
    out().line(directory.path() + ":");
    printed = true;
  }

  private void print(Node node, Bytes name) {
    if (json()) {
      out().json(StatFormat.json(node));
    } else {
      out().line(detailed ? StatFormat.line(node.stat(), name, human) : name.toString());
    }
    printed = true;
  }
}
