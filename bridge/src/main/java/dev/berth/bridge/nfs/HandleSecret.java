package dev.berth.bridge.nfs;

import static java.util.Objects.requireNonNull;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.Credentials;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.client.serving.ServedVolume;
import java.security.SecureRandom;
import java.util.HexFormat;

/** The secret that all NFS servers of a volume share. The first one makes it. */
final class HandleSecret {
  private static final int BYTES = 32;
  private static final Name DIRECTORY = Name.of("nfs");
  private static final Name FILE = Name.of("handle-key");
  private static final String LABEL = "key";

  private HandleSecret() {}

  /** If the volume has none and cannot be written, the secret lasts only as long as the server. */
  static Bytes of(ServedVolume live) {
    byte[] fresh = new byte[BYTES];
    new SecureRandom().nextBytes(fresh);
    ServedFileSystem files = live.fileSystem(Credentials.ROOT);
    try {
      FileId directory = files.hiddenDirectory(DIRECTORY);
      Stat file = files.lookup(directory, FILE).orElseGet(() -> offer(files, directory, fresh));
      files.sync();
      return Bytes.of(HexFormat.of().parseHex(requireNonNull(file.labels().get(LABEL))));
    } catch (BerthException e) {
      if (e.errno() != Errno.EROFS) {
        throw e;
      }
      return Bytes.of(fresh);
    }
  }

  /** Of servers that start together, one wins. */
  private static Stat offer(ServedFileSystem files, FileId directory, byte[] secret) {
    Attributes labelled =
        Attributes.NONE.withMode(0600).withLabel(LABEL, HexFormat.of().formatHex(secret));
    try {
      return files.create(directory, FILE, NewFile.EMPTY, labelled, Expect.ABSENT);
    } catch (BerthException e) {
      if (e.errno() != Errno.EEXIST) {
        throw e;
      }
      return files.lookup(directory, FILE).orElseThrow(() -> e);
    }
  }
}
