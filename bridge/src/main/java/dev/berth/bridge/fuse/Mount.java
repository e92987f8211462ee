package dev.berth.bridge.fuse;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Credentials;
import dev.berth.client.FileId;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import dev.berth.client.serving.OperationListener;
import dev.berth.client.serving.ServedVolume;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/** A directory of a volume, mounted on this machine. Close it before the volume. */
public final class Mount implements AutoCloseable {
  private final Mountpoint mountpoint;
  private final Channel channel;
  private final Session session;

  private Mount(Mountpoint mountpoint, Channel channel, Session session) {
    this.mountpoint = mountpoint;
    this.channel = channel;
    this.session = session;
  }

  /**
   * Mounts a volume, and returns when it can be used. Nothing else may change the tree through the
   * same {@link ServedVolume}, since the kernel would not hear of it.
   */
  public static Mount start(
      ServedVolume volume,
      Mountpoint mountpoint,
      MountOptions options,
      OperationListener listener) {
    FileId root = find(volume, options.directory());
    Channel channel = mountpoint.attach(options, volume.isReadOnly());
    try {
      Session session = Session.start(volume, root, channel, options.memoryBytes(), listener);
      mountpoint.widenReadAhead();
      return new Mount(mountpoint, channel, session);
    } catch (RuntimeException e) {
      channel.close();
      mountpoint.detach();
      throw e;
    }
  }

  /** Completes when someone has unmounted it, or it has broken. It must still be closed. */
  public CompletableFuture<?> ended() {
    return session.ended().handle((unmounted, failure) -> true);
  }

  /**
   * Makes all that has been written durable, and unmounts. Programs that still use the mount get
   * errors from then on.
   */
  @Override
  public void close() {
    CompletableFuture<Void> ended = session.ended();
    try (channel) {
      session.close();
    } finally {
      // After an unmount, whatever is there now is someone else's.
      if (!ended.isDone() || ended.isCompletedExceptionally()) {
        mountpoint.detach();
      }
    }
    try {
      ended.getNow(null);
    } catch (CompletionException e) {
      throw new BerthException(Errno.EIO, "the mount broke: " + e.getCause(), e.getCause());
    }
  }

  private static FileId find(ServedVolume volume, VolumePath directory) {
    try {
      Stat found = volume.fileSystem(Credentials.ROOT).resolve(directory);
      if (!found.isDirectory()) {
        throw new BerthException(Errno.ENOTDIR, "not a directory");
      }
      return found.id();
    } catch (BerthException e) {
      throw e.about("cannot mount the volume's " + directory);
    }
  }
}
