package dev.berth.archive;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.in.Recipient;
import dev.berth.archive.in.TarArchive;
import dev.berth.archive.out.TarRestore;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.StoredTree;
import dev.berth.archive.run.TarSource;
import dev.berth.archive.tar.Compression;
import dev.berth.archive.tar.TarException;
import dev.berth.client.FileSystem;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import java.io.InputStream;
import java.io.OutputStream;

/**
 * Tar streams for a server: through one user's view of a volume that stays open. The caller syncs
 * the view. Entries are named by their paths in the directory. One instance does one run.
 */
public final class TarStreams {
  private final Run run;
  private final FileSystem fs;

  public TarStreams(Run run, FileSystem fs) {
    this.run = run;
    this.fs = fs;
  }

  /** Writes a directory as a stream, and closes that. After a failure it lacks its end. */
  public void pack(Stat directory, OutputStream tar, Compression compression) {
    StoredTree tree = new StoredTree(fs, VolumePath.ROOT, directory);
    run.performAsUser(() -> TarRestore.restore(run, tree, tar, compression));
  }

  /** Unpacks a stream and leaves it open. One that is damaged or cut short is an EINVAL. */
  public void unpack(InputStream tar, Stat directory, Recipient recipient) {
    try {
      run.performAsUser(
          () -> {
            TarSource source = new TarSource(run, Bytes.utf8("the stream"), tar);
            TarArchive.unpack(run, source, fs, directory, recipient);
          });
    } catch (BerthException e) {
      boolean ofStream = e instanceof TarException || e.getCause() instanceof TarException;
      throw ofStream ? new BerthException(Errno.EINVAL, e.getMessage(), e) : e;
    }
  }
}
