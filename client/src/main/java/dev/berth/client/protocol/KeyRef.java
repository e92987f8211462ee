package dev.berth.client.protocol;

import dev.berth.Bytes;
import dev.berth.client.inode.InodeId;
import dev.berth.client.serving.KeySpace;
import dev.berth.prt.format.DirectoryId;
import java.util.Optional;

/**
 * A key, and how far the sender has followed it.
 *
 * @param root the directory whose tree the key is in
 * @param reached the directory that the first {@code offset} bytes of the key name
 */
public record KeyRef(
    InodeId root, KeySpace.Versioning versioning, Bytes key, InodeId reached, int offset) {
  /** Older versions are rows of the root, so its leader takes every change that may touch them. */
  DirectoryId directory() {
    return versioning == KeySpace.Versioning.OFF ? reached.home() : root.home();
  }

  Optional<Bytes> segment() {
    return versioning == KeySpace.Versioning.OFF
        ? Optional.of(key.slice(offset, key.length()))
        : Optional.empty();
  }
}
