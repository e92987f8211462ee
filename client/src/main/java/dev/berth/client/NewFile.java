package dev.berth.client;

import dev.berth.Bytes;

/** What {@link FileSystem#create} makes: anything but a directory. */
public sealed interface NewFile {
  /** An empty regular file. */
  NewFile EMPTY = new Empty();

  /** An empty regular file. */
  record Empty() implements NewFile {}

  /** A regular file that shares the blocks of some content of the same volume. */
  record Regular(Content content) implements NewFile {}

  /** A symbolic link. The target has 1 to 4,095 bytes and no NUL. */
  record Symlink(Bytes target) implements NewFile {}

  /** A FIFO, socket or device. Only the superuser makes devices. */
  record Special(FileType type, long device) implements NewFile {}
}
