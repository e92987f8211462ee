package dev.berth.cli.tree;

import dev.berth.cli.ExitCode;
import dev.berth.cli.UsageException;
import dev.berth.cli.tree.Conditions.Condition;
import dev.berth.client.FileSystem;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.TypeConversionException;

@Command(description = "Print the paths that pass every test given.")
public final class FindCommand extends TreeCommand {
  @Parameters(paramLabel = "PATH", converter = NoOperator.class, description = "Default: /.")
  List<Operand> operands = new ArrayList<>();

  @Option(
      names = {"-name", "--name"},
      paramLabel = "GLOB",
      converter = Conditions.Name.class,
      description = "The last name matches.")
  List<Condition> names = new ArrayList<>();

  @Option(
      names = {"-iname", "--iname"},
      paramLabel = "GLOB",
      converter = Conditions.NameInAnyCase.class,
      description = "The same, in any case.")
  List<Condition> namesInAnyCase = new ArrayList<>();

  @Option(
      names = {"-path", "--path"},
      paramLabel = "GLOB",
      converter = Conditions.WholePath.class,
      description = "The whole path matches.")
  List<Condition> paths = new ArrayList<>();

  @Option(
      names = {"-type", "--type"},
      paramLabel = "TYPES",
      converter = Conditions.Type.class,
      description = "One of f, d, l, p, s, c and b, or several with commas.")
  List<Condition> types = new ArrayList<>();

  @Option(
      names = {"-size", "--size"},
      paramLabel = "[+-]N[ckMGT]",
      converter = Conditions.Size.class,
      description = "Over, under or exactly N units, rounded up; with no unit, 512 bytes.")
  List<Condition> sizes = new ArrayList<>();

  @Option(
      names = {"-mtime", "--mtime"},
      paramLabel = "[+-]N",
      converter = Conditions.AgeInDays.class,
      description = "Modified over, under or exactly N whole days ago.")
  List<Condition> ages = new ArrayList<>();

  @Option(
      names = {"-mindepth", "--min-depth"},
      paramLabel = "N",
      description = "Print nothing above level N; PATH is level 0.")
  int minDepth;

  @Option(
      names = {"-maxdepth", "--max-depth"},
      paramLabel = "N",
      description = "Go no deeper than level N.")
  int maxDepth = Integer.MAX_VALUE;

  @Option(
      names = {"-print0", "--print0"},
      description = "Print raw paths, each ended by a NUL.")
  boolean raw;

  @Option(names = "-print", hidden = true)
  boolean habit;

  /** Taking {@code !} for a path would print the opposite of what was meant. */
  static final class NoOperator implements ITypeConverter<Operand> {
    @Override
    public Operand convert(String text) {
      if (text.matches("[!(),]")) {
        throw new TypeConversionException("find has no operator '" + text + "'");
      }
      return new Operand.Converter().convert(text);
    }
  }

  @Override
  protected ExitCode run() {
    if (minDepth < 0 || maxDepth < 0) {
      throw new UsageException("a depth cannot be negative");
    } else if (raw && json()) {
      throw new UsageException("-print0 and --json exclude each other; drop one");
    }
    List<Condition> all =
        Stream.of(types, sizes, ages, names, namesInAnyCase, paths).flatMap(List::stream).toList();
    FileSystem fs = reader();
    Outcome outcome = new Outcome(terminal());
    return forEach(
        operands, outcome, operand -> Walk.run(fs, operand.find(fs), finder(all), outcome));
  }

  private Walk.Visitor finder(List<Condition> conditions) {
    return node -> {
      if (node.depth() >= minDepth && conditions.stream().allMatch(test -> test.holds(node))) {
        print(node);
      }
      boolean descend = node.stat().isDirectory() && node.depth() < maxDepth;
      return descend ? Optional.of(finder(conditions)) : Optional.empty();
    };
  }

  private void print(Node node) {
    if (json()) {
      out().json(StatFormat.json(node));
    } else if (raw) {
      out().write(node.path().toArray());
      out().write(0);
    } else {
      out().line(node.path().toString());
    }
  }
}
