package dev.berth.gateway.auth;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.Credentials;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import dev.berth.client.Volume;
import java.security.SecureRandom;
import java.util.stream.Collectors;

/** The root key that a volume keeps for servers that are given none. */
public final class RootKey {
  private static final Name DIRECTORY = Name.of("access-keys");
  private static final Name FILE = Name.of("root");
  private static final String ID_LABEL = "key.id";
  private static final String SECRET_LABEL = "key.secret";
  private static final String ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";
  private static final SecureRandom RANDOM = new SecureRandom();

  private RootKey() {}

  /**
   * Returns the key, after making it if there is none. Racing callers get the same, durable key.
   */
  public static AccessKey of(Volume volume) {
    FileSystem files = volume.fileSystem(Credentials.ROOT);
    FileId directory = files.hiddenDirectory(DIRECTORY);
    Stat stored = files.lookup(directory, FILE).orElseGet(() -> create(files, directory));
    files.sync();
    return new AccessKey(
        stored.labels().getOrDefault(ID_LABEL, ""), stored.labels().getOrDefault(SECRET_LABEL, ""));
  }

  private static Stat create(FileSystem files, FileId directory) {
    Attributes key =
        Attributes.NONE
            .withMode(0600)
            .withLabel(ID_LABEL, "BERTH" + randomText(15))
            .withLabel(SECRET_LABEL, randomText(40));
    try {
      return files.create(directory, FILE, NewFile.EMPTY, key, Expect.ABSENT);
    } catch (BerthException e) {
      if (e.errno() != Errno.EEXIST) {
        throw e;
      }
      return files.lookup(directory, FILE).orElseThrow(() -> e);
    }
  }

  private static String randomText(int length) {
    return RANDOM
        .ints(length, 0, ALPHABET.length())
        .mapToObj(index -> ALPHABET.substring(index, index + 1))
        .collect(Collectors.joining());
  }
}
