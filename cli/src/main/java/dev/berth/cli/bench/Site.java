package dev.berth.cli.bench;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;

/** A scratch directory as one or more nodes see it. Closing it removes it. */
interface Site extends AutoCloseable {
  /** A directory, seen from one node. Thread-safe. */
  interface Folder {
    Folder mkdir(String name) throws IOException;

    Folder enter(String name) throws IOException;

    void createEmpty(String name) throws IOException;

    /** Makes a new file, which is whole once the stream is closed. */
    OutputStream create(String name) throws IOException;

    InputStream read(String name) throws IOException;

    long size(String name) throws IOException;

    void delete(String name) throws IOException;

    /** Does {@code fsync} on a file. */
    void sync(String name) throws IOException;

    /** Does {@code fsync} on this directory. */
    void sync() throws IOException;
  }

  int nodes();

  /** Returns the scratch directory. Folders last until {@link #cool}. */
  Folder root(int node);

  /** Makes the nodes forget what they have cached, as far as that can be done. */
  void cool();

  /** Times a phase, and adds what the site can tell of its cost. */
  Figures time(String phase, Runnable work);

  @Override
  void close() throws IOException;
}
