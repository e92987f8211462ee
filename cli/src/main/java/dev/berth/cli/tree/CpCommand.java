package dev.berth.cli.tree;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.cli.ExitCode;
import dev.berth.cli.Json;
import dev.berth.cli.TreeChoice;
import dev.berth.client.FileSystem;
import dev.berth.client.Volume;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(description = "Copy inside the volume, sharing the data.")
public final class CpCommand extends TransferCommand {
  @Option(
      names = {"-r", "-R", "-a", "--recursive"},
      description = "Copy directories, and symbolic links as links.")
  boolean recursive;

  @Option(names = "-p", description = "Always on: attributes and hard links are kept.")
  boolean preserve;

  @Option(
      names = "--from-snapshot",
      paramLabel = "NAME",
      description = "Each SOURCE is in this snapshot.")
  @Nullable String fromSnapshot;

  @Option(names = "--from-job", paramLabel = "NAME", description = "Each SOURCE is in this job.")
  @Nullable String fromJob;

  private final HardLinks copies = new HardLinks();

  @Override
  protected ExitCode run() {
    closeAtEnd(copies);
    return super.run();
  }

  @Override
  Optional<Volume> otherTree(Volume live) {
    TreeChoice from =
        new TreeChoice(Optional.ofNullable(fromSnapshot), Optional.ofNullable(fromJob), false);
    return from.isLive() || from.equals(tree()) ? Optional.empty() : Optional.of(from.open(live));
  }

  @Override
  Node source(FileSystem fs, Operand operand) {
    Node source = recursive ? operand.find(fs) : operand.follow(fs);
    if (source.stat().isDirectory() && !recursive) {
      throw new BerthException(Errno.EISDIR, "is a directory; add -r to copy it");
    }
    return source;
  }

  @Override
  Json transfer(FileSystem fs, Transfer transfer, Outcome outcome) {
    return new Copy(fs, transfer, copies, noClobber).run(outcome);
  }
}
