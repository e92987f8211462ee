package dev.berth.cli.tree;

import dev.berth.cli.ExitCode;
import dev.berth.cli.Json;
import dev.berth.cli.Subcommand;
import dev.berth.client.Credentials;
import dev.berth.client.FileSystem;
import java.util.List;
import java.util.function.Consumer;

/** A command that does the same to each of its operands. */
abstract class TreeCommand extends Subcommand {
  final FileSystem reader() {
    return openForReading().fileSystem(Credentials.ROOT);
  }

  final FileSystem writer() {
    return openForWriting().fileSystem(Credentials.ROOT);
  }

  /** Acts on each operand, or on the root if there is none, whether or not the others fail. */
  static ExitCode forEach(List<Operand> operands, Outcome outcome, Consumer<Operand> action) {
    for (Operand operand : operands.isEmpty() ? List.of(Operand.ROOT) : operands) {
      outcome.attempt(operand, () -> action.accept(operand));
    }
    return outcome.exitCode();
  }

  /** Tells a program of a change, which must therefore be durable first. */
  final void acknowledge(FileSystem fs, Json change) {
    if (json()) {
      fs.sync();
      out().json(change);
    }
  }
}
