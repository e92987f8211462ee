package dev.berth.cli.archive;

import dev.berth.Bytes;
import dev.berth.archive.Restorer;
import dev.berth.cli.ExitCode;
import dev.berth.cli.UsageException;
import dev.berth.client.VolumePath;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code berth restore}. */
@Command(
    description = {
      "Copy a directory out of the volume, to a directory or as tar.",
      "PATH's contents become TARGET's. Files that are in place already are not fetched again."
    })
public final class RestoreCommand extends TreeCommand {
  @Parameters(index = "0", paramLabel = "PATH", description = "A directory or file in the volume.")
  VolumePath source = VolumePath.ROOT;

  @Parameters(
      index = "1",
      paramLabel = "TARGET",
      description = "A directory, a .tar, .tar.gz or .tar.zst file, or - for a tar stream.")
  Bytes target = Bytes.EMPTY;

  @Option(names = "--dry-run", description = "List what would be written, and change nothing.")
  boolean dryRun;

  @Override
  protected ExitCode run() {
    requirePath(target);
    boolean toStream = target.equals(STREAM);
    if (toStream && !dryRun && terminal().outIsInteractive()) {
      throw new UsageException("a tar stream is not for a terminal; redirect or pipe it");
    }
    return transfer(
        dryRun ? Summary.WOULD_RESTORE : Summary.RESTORED,
        toStream && !dryRun,
        run -> {
          Restorer restorer = new Restorer(run, opener(volumeOptions()));
          if (toStream) {
            restorer.restore(source, out());
          } else {
            restorer.restore(source, target);
          }
        });
  }
}
