package dev.berth.cli.archive;

import dev.berth.Bytes;
import dev.berth.archive.Verifier;
import dev.berth.cli.ExitCode;
import dev.berth.client.VolumePath;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code berth verify}. */
@Command(
    description = {
      "Check a stored tree, alone or against its source.",
      "It reads every block, and names each path that is damaged or that differs."
    })
public final class VerifyCommand extends TreeCommand {
  @Parameters(index = "0", paramLabel = "PATH", description = "A directory or file in the volume.")
  VolumePath path = VolumePath.ROOT;

  @Option(
      names = "--against",
      paramLabel = "SOURCE",
      description = "Compare bytes and metadata with a directory, a tar file, or - for a stream.")
  @Nullable Bytes against;

  @Override
  protected ExitCode run() {
    Optional.ofNullable(against).ifPresent(TreeCommand::requirePath);
    return transfer(
        Summary.VERIFIED,
        false,
        run -> {
          Verifier verifier = new Verifier(run, opener(volumeOptions().withoutCache()));
          if (against == null) {
            verifier.verify(path);
          } else if (against.equals(STREAM)) {
            verifier.verify(path, tarInput());
          } else {
            verifier.verify(path, against);
          }
        });
  }
}
