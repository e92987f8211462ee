package dev.berth.cli;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Credentials;
import dev.berth.client.FileSystem;
import dev.berth.client.VolumeOptions;
import dev.berth.client.VolumeOptions.Creation;
import dev.berth.client.serving.ServedVolume;
import java.io.IOException;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The base of a command. A subclass has picocli's {@code @Command(description = ...)}, whose first
 * line is its summary, and {@code @Option} and {@code @Parameters} fields; see {@link Converters}.
 * The global flags, the environment and the configuration file are handled for it.
 *
 * <p>To fail, throw: {@link UsageException} for exit code 2, or {@link BerthException} or {@link
 * IOException} for 1. The message is printed as one line.
 */
public abstract class Subcommand {
  private @Nullable Invocation invocation;
  private @Nullable Passphrases passphrases;
  private @Nullable Exposure exposure;

  /** Does the work. If closing the volume then fails, so does the command. */
  protected abstract ExitCode run() throws IOException, InterruptedException;

  /** Returns what the global flags say, to adjust and pass to {@link #open}. */
  protected final VolumeOptions volumeOptions() {

    VolumeOptions options = adjust(passphrases().addTo(invocation().flags().volumeOptions()));
    return exposure().tls().map(options::withTls).orElse(options);
  }

  /** Adds what a command's own flags say of how to open the volume. */
  protected VolumeOptions adjust(VolumeOptions options) {
    return options;
  }

  protected final Exposure exposure() {
    if (exposure == null) {
      exposure = new Exposure(invocation().flags(), terminal());
    }
    return exposure;
  }

  /** Returns which tree the global flags choose. */
  protected final TreeChoice tree() {
    return invocation().flags().tree();
  }

  /** Opens the chosen tree, and never creates the volume. */
  protected final ServedVolume openForReading() {
    return ServedVolume.of(tree().open(open(volumeOptions().withCreation(Creation.NEVER))));
  }

  /** Opens the chosen tree, which must take changes, and creates the volume in an empty place. */
  protected final ServedVolume openForWriting() {
    tree().requireWritable();
    return openForServing();
  }

  /** Like {@link #openForWriting}, but a tree that can only be read will do. */
  protected final ServedVolume openForServing() {
    return ServedVolume.of(tree().open(open(volumeOptions().withCreation(tree().creation()))));
  }

  /**
   * Opens a volume's live tree, to be {@linkplain #closeAtEnd closed at the end}. The root of one
   * that this creates belongs to the process's user, who could not write to a mount of it
   * otherwise.
   */
  protected final ServedVolume open(VolumeOptions options) {
    if (options.creation() == Creation.NEVER || ProcessOwner.current().uid() == 0) {
      return closeAtEnd(ServedVolume.open(options));
    }
    if (options.creation() == Creation.ALWAYS) {
      ServedVolume volume = closeAtEnd(ServedVolume.open(options));
      FileSystem tree = volume.fileSystem(Credentials.ROOT);
      tree.setAttributes(tree.root(), ProcessOwner.current().attributes());
      tree.sync();
      return volume;
    }
    return openUnless(Errno.ENOENT, options.withCreation(Creation.NEVER))
        .or(() -> openUnless(Errno.EEXIST, options.withCreation(Creation.ALWAYS)))
        .orElseGet(() -> open(options.withCreation(Creation.NEVER)));
  }

  /**
   * Closes something once, in reverse order of these calls, when {@link #run} ends. On SIGINT or
   * SIGTERM it is closed from another thread while {@code run} may still be going.
   */
  protected final <T extends AutoCloseable> T closeAtEnd(T resource) {
    invocation().closeAtEnd(resource);
    return resource;
  }

  /** Like {@link #closeAtEnd}, for what would outlive the process: a signal waits for its start. */
  protected final <T extends AutoCloseable> T startAndCloseAtEnd(Supplier<T> start) {
    return invocation().startAndCloseAtEnd(start);
  }

  /**
   * Flushes standard output and waits for SIGINT or SIGTERM. The command then ends in the ordinary
   * way, with the exit code that {@link #run} returns.
   */
  protected final void awaitStop() {
    awaitStopOr(new CompletableFuture<>());
  }

  /** Like {@link #awaitStop}, for a server that can also end by itself. */
  protected final void awaitStopOr(CompletableFuture<?> end) {
    invocation().awaitStopOr(end);
  }

  protected final Terminal terminal() {
    return invocation().terminal();
  }

  protected final Output out() {
    return terminal().out();
  }

  /** Returns whether {@code --json} was given. */
  protected final boolean json() {
    return invocation().flags().json;
  }

  protected final boolean verbose() {
    return invocation().flags().verbose;
  }

  final synchronized Passphrases passphrases() {
    if (passphrases == null) {
      passphrases = new Passphrases(terminal(), invocation().flags().passphraseFile);
    }
    return passphrases;
  }

  final ExitCode runIn(Invocation invocation) throws IOException, InterruptedException {
    this.invocation = invocation;
    return run();
  }

  private Optional<ServedVolume> openUnless(Errno expected, VolumeOptions options) {
    try {
      return Optional.of(open(options));
    } catch (BerthException e) {
      if (e.errno() != expected) {
        throw e;
      }
      return Optional.empty();
    }
  }

  private Invocation invocation() {
    return Objects.requireNonNull(invocation, "the command is not running");
  }
}
