package dev.berth.cli;

import dev.berth.client.Volume;
import dev.berth.client.VolumeOptions;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(description = "Create a volume in an empty place.")
final class InitCommand extends Subcommand {
  @Option(
      names = "--encrypt",
      description = "Encrypt all that it stores. Without the passphrase, nothing can be recovered.")
  boolean encrypt;

  @Override
  protected ExitCode run() {
    tree().requireWholeVolume();
    VolumeOptions options = volumeOptions().withCreation(VolumeOptions.Creation.ALWAYS);
    if (encrypt && options.passphrase().isEmpty()) {
      String advice = "set " + Passphrases.VARIABLE + ", or give --passphrase-file";
      options = options.withPassphrase(passphrases().choose(advice));
    } else if (!encrypt && options.passphrase().isPresent()) {
      throw new UsageException("a passphrase was given; add --encrypt, or drop the passphrase");
    }
    Volume volume = open(options);
    volume.sync();
    if (json()) {
      out()
          .json(
              new Json()
                  .put("store", options.store())
                  .put("id", volume.id())
                  .put("encrypted", encrypt));
    } else {
      out()
          .line(
              (encrypt ? "Created encrypted volume " : "Created volume ")
                  + volume.id()
                  + " in "
                  + options.store());
    }
    return ExitCode.DONE;
  }
}
