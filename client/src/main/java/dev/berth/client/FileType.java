package dev.berth.client;

import java.util.Optional;

/** The kinds of file. */
public enum FileType {
  REGULAR(0100000),
  DIRECTORY(0040000),
  SYMLINK(0120000),
  FIFO(0010000),
  SOCKET(0140000),
  CHARACTER_DEVICE(0020000),
  BLOCK_DEVICE(0060000);

  private static final int MASK = 0170000;

  private final int modeBits;

  FileType(int modeBits) {
    this.modeBits = modeBits;
  }

  /** Returns the type that a POSIX {@code st_mode} names, if it names one. */
  public static Optional<FileType> ofMode(int mode) {
    for (FileType type : values()) {
      if (type.modeBits == (mode & MASK)) {
        return Optional.of(type);
      }
    }
    return Optional.empty();
  }

  /** Returns the bits that stand for this type in {@code st_mode}. */
  public int modeBits() {
    return modeBits;
  }
}
