package dev.berth.cli;

import dev.berth.client.Volume;
import dev.berth.client.VolumeOptions;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    description = {
      "Change the passphrase of an encrypted volume.",
      "No data is rewritten, and nodes that are running go on."
    })
final class PassphraseCommand extends Subcommand {
  private static final String VARIABLE = "BERTH_NEW_PASSPHRASE";

  @Option(
      names = "--new-passphrase-file",
      paramLabel = "FILE",
      description = "Holds the new one. Else it is " + VARIABLE + ", or is asked for.")
  @Nullable Path file;

  @Override
  protected ExitCode run() {
    tree().requireWholeVolume();
    VolumeOptions options = volumeOptions();
    Optional<String> next = passphrases().given(file, VARIABLE);
    String advice = "set " + VARIABLE + ", or give --new-passphrase-file";
    Volume.changePassphrase(options, () -> next.orElseGet(() -> passphrases().choose(advice)));
    if (json()) {
      out().json(new Json().put("store", options.store()).put("changed", true));
    } else {
      out().line("Changed the passphrase of " + options.store());
    }
    return ExitCode.DONE;
  }
}
