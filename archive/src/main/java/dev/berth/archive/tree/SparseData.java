package dev.berth.archive.tree;

/** A file's bytes and holes, to be read once from front to back by one thread. */
public interface SparseData extends AutoCloseable {
  long size();

  /** Returns the first offset at or after this one that holds data, or at least the size. */
  long nextData(long offset);

  /** Returns where the data at this offset ends. It may be past the size. */
  long nextHole(long offset);

  /** Fills the start of {@code bytes} with data that lies before the next hole. */
  void read(long offset, byte[] bytes, int length);

  @Override
  default void close() {}
}
