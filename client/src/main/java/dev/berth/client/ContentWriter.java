package dev.berth.client;

/**
 * Builds new content from front to back, in bounded memory. Nobody sees it until {@link
 * FileSystem#create} gives it a name, so a writer that fails half-way changes nothing. Its methods
 * wait when the store falls behind. Not thread-safe.
 */
public interface ContentWriter extends AutoCloseable {
  /** When the new file will be synced, which decides where a small one is best kept. */
  enum Urgency {
    /** With many others: small files share a pack. */
    BULK,
    /** At once: a small file rides in its directory's journal, and saves a round trip. */
    IMMEDIATE
  }

  void write(byte[] bytes, int offset, int length);

  default void write(byte[] bytes) {
    write(bytes, 0, bytes.length);
  }

  /** Appends a hole. */
  void skip(long length);

  /** Appends a range of other content of the same volume by sharing its blocks. */
  void append(Content source, long offset, long length);

  /** Returns all that has been written so far. Writing may go on. */
  Content content();

  /**
   * Frees the buffers. Content that was returned stays valid until a collection finds it in no
   * file, so give it a name first.
   */
  @Override
  void close();
}
