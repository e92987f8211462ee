package dev.berth.archive.tar;

import dev.berth.Bytes;
import dev.berth.archive.posix.DeviceNumbers;
import dev.berth.archive.tree.Metadata;
import dev.berth.client.FileType;
import java.time.Instant;
import java.util.Optional;
import java.util.SortedMap;

/** Makes a {@link Member} of a header and the records that go with it. */
final class Members {
  private Members() {}

  /** Fails with IllegalArgumentException if a number or a time is malformed. */
  static Member decode(Header header, PaxRecords records, long size) {
    Bytes name =
        records.bytes(PaxRecords.SPARSE_NAME).or(() -> records.bytes("path")).orElse(header.name());
    Bytes link = records.bytes("linkpath").orElse(header.text(Header.LINK));
    Optional<FileType> known = type(header.kind(), name);
    FileType type = known.orElse(FileType.REGULAR); // POSIX asks this for an unknown kind.
    Optional<String> flaw =
        known.isPresent()
            ? Optional.empty()
            : Optional.of(
                "its tar type '"
                    + PaxRecords.raw("" + header.kind())
                    + "' is unknown, so it counts as a regular file");

    int mode = (int) header.number(Header.MODE) & 07777;
    SortedMap<Bytes, Bytes> xattrs = records.xattrs();
    try {
      addAcls(records, xattrs);
    } catch (IllegalArgumentException e) {
      mode &= ~070; // These bits were the ACL's mask; as the group's own they might grant more.
      flaw = Optional.of("its ACL is left out, and its group's access too: " + e.getMessage());
    }

    if (type != FileType.DIRECTORY) {
      xattrs.remove(Metadata.DEFAULT_ACL);
    }

    Instant modified = records.time("mtime").orElseGet(() -> time(header.number(Header.MTIME)));
    boolean device = type == FileType.CHARACTER_DEVICE || type == FileType.BLOCK_DEVICE;
    Metadata metadata =
        new Metadata(
            type,
            mode,
            id(records.number("uid").orElse(header.number(Header.UID))),
            id(records.number("gid").orElse(header.number(Header.GID))),
            records.time("atime").orElse(modified),
            modified,
            size,
            device ? DeviceNumbers.of(header.number(Header.MAJOR), header.number(Header.MINOR)) : 0,
            type == FileType.SYMLINK ? link : Bytes.EMPTY,
            xattrs);
    return new Member(
        name,
        metadata,
        Optional.of(link).filter(unused -> header.kind() == Header.HARD_LINK),
        flaw);
  }

  private static Optional<FileType> type(char kind, Bytes name) {
    boolean slash = !name.isEmpty() && name.at(name.length() - 1) == '/';
    return switch (kind) {
      case Header.REGULAR -> Optional.of(slash ? FileType.DIRECTORY : FileType.REGULAR);
      case Header.CONTIGUOUS, Header.GNU_SPARSE, Header.HARD_LINK -> Optional.of(FileType.REGULAR);
      case Header.DIRECTORY, Header.GNU_DUMPED_DIRECTORY -> Optional.of(FileType.DIRECTORY);
      case Header.SYMLINK -> Optional.of(FileType.SYMLINK);
      case Header.CHARACTER_DEVICE -> Optional.of(FileType.CHARACTER_DEVICE);
      case Header.BLOCK_DEVICE -> Optional.of(FileType.BLOCK_DEVICE);
      case Header.FIFO -> Optional.of(FileType.FIFO);
      default -> Optional.empty();
    };
  }

  /** An ACL that came as an attribute wins over its text, whose names may mean others here. */
  private static void addAcls(PaxRecords records, SortedMap<Bytes, Bytes> xattrs) {
    if (!xattrs.containsKey(Metadata.ACCESS_ACL)) {
      records
          .text(PaxRecords.ACCESS_ACL)
          .map(AclText::parse)
          .filter(acl -> acl.length() > AclText.MINIMAL_BYTES)
          .ifPresent(acl -> xattrs.put(Metadata.ACCESS_ACL, acl));
    }
    if (!xattrs.containsKey(Metadata.DEFAULT_ACL)) {
      records
          .text(PaxRecords.DEFAULT_ACL)
          .map(AclText::parse)
          .filter(acl -> acl.length() >= AclText.MINIMAL_BYTES)
          .ifPresent(acl -> xattrs.put(Metadata.DEFAULT_ACL, acl));
    }
  }

  private static int id(long number) {
    if (number >>> 32 != 0) {
      throw new IllegalArgumentException(number + " is no user or group id");
    }
    return (int) number;
  }

  private static Instant time(long seconds) {
    if (seconds <= Instant.MIN.getEpochSecond() || seconds >= Instant.MAX.getEpochSecond()) {
      throw new IllegalArgumentException("a header holds no valid time");
    }
    return Instant.ofEpochSecond(seconds);
  }
}
