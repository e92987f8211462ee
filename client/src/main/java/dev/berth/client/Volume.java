package dev.berth.client;

import dev.berth.BerthException;
import dev.berth.client.node.Opener;
import java.util.Optional;
import java.util.function.Supplier;

/** One Berth tree in one store, opened by this process. Thread-safe. */
public interface Volume extends AutoCloseable {
  /**
   * What this process has asked of the store, retries included.
   *
   * @param requests requests of every kind
   * @param bytesWritten bytes stored, after compression and with metadata
   * @param bytesRead bytes fetched
   */
  record Traffic(long requests, long bytesWritten, long bytesRead) {}

  /** The size of a disk, and how much of it this process may still fill. */
  record Space(long totalBytes, long freeBytes) {}

  /**
   * Opens a volume, and joins the other processes that have it open. If the one that managed its
   * leases has died, this waits one lease period.
   *
   * @throws BerthException ENOENT if there is none and the options do not create it; EEXIST if they
   *     insist on creating it and there is one; ENOTEMPTY if the place holds something else; EIO if
   *     the store or the lease manager cannot be reached; ENOTSUP if its format or the store is not
   *     supported; EACCES if it is encrypted and the passphrase is missing or wrong; EINVAL if it
   *     is not and one is given
   */
  static Volume open(VolumeOptions options) {
    return Opener.open(options);
  }

  /**
   * Changes an encrypted volume's passphrase in one step, and rewrites no data. Processes that have
   * it open go on.
   *
   * @param next is asked once the options' passphrase has proved right
   * @throws BerthException as {@link #open} does; EBUSY if another change came first
   */
  static void changePassphrase(VolumeOptions options, Supplier<String> next) {
    Opener.changePassphrase(options, next);
  }

  /** Returns a new view of the tree for one caller. This is cheap enough to do per request. */
  FileSystem fileSystem(Credentials caller);

  /** Returns the size of the disk under an embedded store. A bucket has none. */
  Optional<Space> space();

  /**
   * Returns the live tree: this one, or the one through which this snapshot or job was opened. Its
   * hidden directories are the place for what holds in all trees, such as access keys.
   */
  Volume live();

  /** Returns whether every change fails with EROFS, as in a snapshot. */
  boolean isReadOnly();

  /** Returns the volume's id: 32 random hex digits, fixed when it was created. */
  String id();

  /** Returns the traffic so far. It can still be read after {@link #close}. */
  Traffic traffic();

  /** Makes every change made so far durable, whichever view or open file made it. */
  void sync();

  /** Does {@link #sync} and gives the volume up. If it throws, changes may have been lost. */
  @Override
  void close();
}
