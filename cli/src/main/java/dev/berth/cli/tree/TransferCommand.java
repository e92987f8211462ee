package dev.berth.cli.tree;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.cli.ExitCode;
import dev.berth.cli.Json;
import dev.berth.cli.UsageException;
import dev.berth.client.Credentials;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Volume;
import dev.berth.client.VolumePath;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** What {@code mv} and {@code cp} share: working out where each source goes. */
abstract class TransferCommand extends TreeCommand {
  @Parameters(
      paramLabel = "SOURCE... TARGET",
      hideParamSyntax = true,
      converter = Operand.Converter.class,
      description = "If TARGET is a directory, each SOURCE goes into it.")
  List<Operand> operands = new ArrayList<>();

  @Option(
      names = {"-n", "--no-clobber"},
      description = "Leave alone whatever exists.")
  boolean noClobber;

  @Option(
      names = {"-T", "--no-target-directory"},
      description = "TARGET is the new name, even if it is a directory.")
  boolean exactTarget;

  @Option(names = "-f", description = "Always on: nothing is asked.")
  boolean habit;

  /** Finds a source, or refuses it. */
  abstract Node source(FileSystem fs, Operand operand);

  /** Moves or copies, and returns what {@code --json} prints. */
  abstract Json transfer(FileSystem fs, Transfer transfer, Outcome outcome);

  /** Opens the tree that the sources are in, if that is not the command's own. */
  Optional<Volume> otherTree(Volume live) {
    return Optional.empty();
  }

  @Override
  protected ExitCode run() {
    if (operands.size() < 2 || (exactTarget && operands.size() > 2)) {
      throw new UsageException("give one SOURCE and a TARGET, or several and a directory");
    }
    List<Operand> sources = operands.subList(0, operands.size() - 1);
    Operand target = operands.get(sources.size());
    Volume volume = openForWriting();
    FileSystem fs = volume.fileSystem(Credentials.ROOT);
    FileSystem from =
        otherTree(volume.live()).map(it -> it.fileSystem(Credentials.ROOT)).orElse(fs);
    boolean into = !exactTarget && isDirectory(fs, target);
    if (!into && sources.size() > 1) {
      throw new BerthException(Errno.ENOTDIR, target + ": several sources need a directory");
    }
    Set<VolumePath> taken = new HashSet<>();
    Outcome outcome = new Outcome(terminal());
    return forEach(
        sources,
        outcome,
        operand -> {
          Node source = source(from, operand);
          if (!into && target.wantsDirectory() && !source.stat().isDirectory()) {
            throw new BerthException(Errno.ENOTDIR, "there is no directory " + target);
          }
          boolean named = into && !operand.endsInDots() && !operand.path().isRoot();
          VolumePath to = named ? target.path().resolve(operand.path().name()) : target.path();
          if (!taken.add(to) && !source.stat().isDirectory()) {
            throw new BerthException(Errno.EEXIST, "would replace the " + to + " just made");
          }
          acknowledge(
              fs, transfer(fs, new Transfer(from, source, to, directoryOf(fs, to)), outcome));
        });
  }

  private static boolean isDirectory(FileSystem fs, Operand target) {
    Optional<Node> found = Operand.of(target.path()).followIfPresent(fs);
    return found.isPresent() && found.get().stat().isDirectory();
  }

  private static FileId directoryOf(FileSystem fs, VolumePath path) {
    return Operand.of(path.parent())
        .followIfPresent(fs)
        .filter(node -> node.stat().isDirectory())
        .orElseThrow(
            () -> new BerthException(Errno.ENOENT, "there is no directory " + path.parent()))
        .stat()
        .id();
  }
}
