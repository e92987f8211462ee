package dev.berth.cli;

import dev.berth.BerthException;
import dev.berth.client.VolumeOptions;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Gets passphrases from a file, a variable or the terminal. A command line is public, so never. */
final class Passphrases {
  static final String VARIABLE = "BERTH_PASSPHRASE";

  private final Terminal terminal;
  private final @Nullable Path file;

  /** A file may be a pipe, which can be read only once. */
  private @Nullable String read;

  Passphrases(Terminal terminal, @Nullable Path file) {
    this.terminal = terminal;
    this.file = file;
  }

  /** Adds the passphrase that was given, or else a way to ask for it. */
  synchronized VolumeOptions addTo(VolumeOptions options) {
    if (read == null) {
      read = given(file, VARIABLE).orElse(null);
    }
    if (read != null) {
      return options.withPassphrase(read);
    }
    return terminal.errIsInteractive()
        ? options.withPassphrasePrompt(() -> terminal.askSecret("Passphrase: "))
        : options;
  }

  /** Returns what a file holds if one is named, or else a variable's value. */
  Optional<String> given(@Nullable Path from, String variable) {
    return from != null
        ? Optional.of(checked(onlyLine(from), from.toString()))
        : terminal.secret(variable).map(text -> checked(text, variable));
  }

  /** Asks twice for a passphrase that is to be set, or else gives the advice. */
  String choose(String advice) {
    if (!terminal.errIsInteractive()) {
      throw new UsageException("there is no terminal to ask for a new passphrase; " + advice);
    }
    String first = checked(terminal.askSecret("New passphrase: "), "the terminal");
    if (!first.equals(terminal.askSecret("The same again: "))) {
      throw new UsageException("the two passphrases differ, so nothing was changed; try again");
    }
    return first;
  }

  /** Refuses a second line, which whoever wrote it takes for a part of the secret. */
  private static String onlyLine(Path from) {
    try (TypedFile lines = TypedFile.open(from)) {
      Optional<TypedFile.Line> first = lines.next();
      for (Optional<TypedFile.Line> more = lines.next(); more.isPresent(); more = lines.next()) {
        if (!more.get().bytes().isEmpty()) {
          throw new UsageException(from + " has several lines; a passphrase is one");
        }
      }
      return first
          .map(line -> line.bytes().asUtf8())
          .orElse(Optional.of(""))
          .orElseThrow(() -> new UsageException(from + " is not UTF-8; save it as UTF-8"));
    }
  }

  private static String checked(String text, String origin) {
    try {
      var unused = VolumeOptions.of(origin).withPassphrase(text);
      return text;
    } catch (BerthException e) {
      throw new UsageException(origin + ": " + e.getMessage());
    }
  }
}
