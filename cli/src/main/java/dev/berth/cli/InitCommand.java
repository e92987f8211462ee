package dev.berth.cli;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Volume;
import dev.berth.client.VolumeOptions;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(description = "Create a volume in an empty place.")
final class InitCommand extends Subcommand {
  @Option(names = "--encrypt", description = "Refused: this version cannot encrypt.")
  boolean encrypt;

  @Override
  protected ExitCode run() {
    if (encrypt) {
      throw new BerthException(
          Errno.ENOTSUP, "this version cannot encrypt, so nothing was created; drop --encrypt");
    }
    tree().requireWholeVolume();
    VolumeOptions options = volumeOptions().withCreation(VolumeOptions.Creation.ALWAYS);
    Volume volume = open(options);
    volume.sync();
    if (json()) {
      out().json(new Json().put("store", options.store()).put("id", volume.id()));
    } else {
      out().line("Created volume " + volume.id() + " in " + options.store());
    }
    return ExitCode.DONE;
  }
}
