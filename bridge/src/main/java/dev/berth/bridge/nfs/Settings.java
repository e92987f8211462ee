package dev.berth.bridge.nfs;

import dev.berth.bridge.nfs.rpc.XdrReader;
import dev.berth.client.Attributes;
import dev.berth.client.Content;
import dev.berth.client.Credentials;
import java.time.Instant;
import java.util.Optional;

/** {@code sattr3}: what a client asks to set on a file. */
record Settings(
    Optional<Integer> mode,
    Optional<Integer> uid,
    Optional<Integer> gid,
    Optional<Long> size,
    Optional<Instant> accessed,
    Optional<Instant> modified) {

  /** Some clients send the file's type with its mode, and some send -1 for "no change". */
  static Settings read(XdrReader in) {
    Settings settings =
        new Settings(
            in.optional(XdrReader::u32).map(mode -> mode & 07777),
            in.optional(XdrReader::u32).filter(uid -> uid != -1),
            in.optional(XdrReader::u32).filter(gid -> gid != -1),
            in.optional(XdrReader::u64),
            readTime(in),
            readTime(in));
    if (Long.compareUnsigned(settings.size.orElse(0L), Content.MAX_BYTES) > 0) {
      throw Status.FBIG.refusal();
    }
    return settings;
  }

  /**
   * Returns what to set after the size, if anything. A truncation sets the modification time by
   * itself, and for callers who could not set it.
   */
  Optional<Attributes> changes() {
    boolean implied = size.isPresent() && accessed.isEmpty();
    Optional<Instant> time = modified.filter(it -> !(implied && it.equals(Attributes.NOW)));
    Attributes changes = new Settings(mode, uid, gid, size, accessed, time).attributes();
    return changes.equals(Attributes.NONE) ? Optional.empty() : Optional.of(changes);
  }

  /**
   * Returns the attributes of a new file. Some clients always name an owner, not knowing that they
   * are squashed, so only the superuser's choice counts.
   */
  Attributes forNewFile(Credentials caller) {
    return caller.isRoot()
        ? attributes()
        : new Settings(mode, Optional.empty(), Optional.empty(), size, accessed, modified)
            .attributes();
  }

  private Attributes attributes() {
    Attributes all = mode.map(Attributes.NONE::withMode).orElse(Attributes.NONE);
    all = uid.map(all::withUid).orElse(all);
    all = gid.map(all::withGid).orElse(all);
    all = accessed.map(all::withAccessed).orElse(all);
    return modified.map(all::withModified).orElse(all);
  }

  /** Reads a {@code time_how}: no change, the server's time, or the client's. */
  private static Optional<Instant> readTime(XdrReader in) {
    return switch (in.choice(3)) {
      case 0 -> Optional.empty();
      case 1 -> Optional.of(Attributes.NOW);
      default -> Optional.of(FileAttributes.readTime(in));
    };
  }
}
