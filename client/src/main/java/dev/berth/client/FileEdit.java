package dev.berth.client;

/** A change to a regular file's bytes, for {@link FileSystem#edit}. */
public sealed interface FileEdit {
  /** Lays content over the file, holes included, by sharing its blocks. The file grows to fit. */
  record Write(long position, Content content) implements FileEdit {}

  /** Makes some content all that the file holds, by sharing its blocks. */
  record Replace(Content content) implements FileEdit {}

  /** Adds content at the end, wherever that is by then. */
  record Append(Content content) implements FileEdit {}

  /** Cuts the file short, or extends it with a hole. */
  record Resize(long size) implements FileEdit {}

  /** Extends the file with a hole, unless it is that long already. */
  record Extend(long size) implements FileEdit {}

  /** Makes a hole of a range. The size stays. */
  record Punch(long position, long length) implements FileEdit {}
}
