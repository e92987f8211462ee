package dev.berth.cli.tree;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.cli.ExitCode;
import dev.berth.cli.Json;
import dev.berth.client.FileSystem;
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

  private final HardLinks copies = new HardLinks();

  @Override
  protected ExitCode run() {
    closeAtEnd(copies);
    return super.run();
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
