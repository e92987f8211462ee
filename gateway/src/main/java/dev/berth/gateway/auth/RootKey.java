package dev.berth.gateway.auth;

import dev.berth.BerthException;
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
import dev.berth.gateway.http.Hidden;
import java.util.Optional;

/** The root key that a volume keeps for servers that are given none. */
public final class RootKey {
  private static final Name FILE = Name.of("root");

  private RootKey() {}

  public static Optional<AccessKey> find(ServedVolume volume) {
    ServedFileSystem files = volume.live().fileSystem(Credentials.ROOT);
    Optional<Stat> stored =
        Hidden.unlessMissing(() -> files.hiddenDirectory(KeyRing.DIRECTORY))
            .flatMap(keys -> files.lookup(keys, FILE));
    files.sync();
    return stored
        .map(Stat::labels)
        .map(
            labels ->
                new AccessKey(
                    labels.getOrDefault(KeyRing.ID, ""), labels.getOrDefault(KeyRing.SECRET, "")));
  }

  /** Returns the key, which is the candidate if there was none. Racing callers get the same. */
  public static AccessKey orElse(ServedVolume volume, AccessKey candidate) {
    return find(volume).orElseGet(() -> create(volume, candidate));
  }

  private static AccessKey create(ServedVolume volume, AccessKey key) {
    ServedFileSystem files = volume.live().fileSystem(Credentials.ROOT);
    Attributes labels =
        Attributes.NONE
            .withMode(0600)
            .withLabel(KeyRing.ID, key.id())
            .withLabel(KeyRing.SECRET, key.secret());
    try {
      FileId directory = files.hiddenDirectory(KeyRing.DIRECTORY);
      files.create(directory, FILE, NewFile.EMPTY, labels, Expect.ABSENT);
      files.sync();
      return key;
    } catch (BerthException e) {
      if (e.errno() != Errno.EEXIST) {
        throw e;
      }
      return find(volume).orElseThrow(() -> e);
    }
  }
}
