package dev.berth.gateway.fs;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.client.Credentials;
import dev.berth.client.FileSystem;
import dev.berth.client.Stat;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Map;

/**
 * Turns a directory into a tar stream and back, through a caller's view. It follows no symbolic
 * link, and touches nothing outside the directory. Thread-safe.
 */
public interface TarCodec {
  /** How a stream is to be compressed. */
  enum Compression {
    NONE,
    GZIP,
    ZSTD
  }

  /** Hears, on any thread, of an entry that is left out. What it throws ends the work. */
  interface Omissions {
    void add(Bytes relativePath, BerthException cause);
  }

  /**
   * Who unpacks a stream.
   *
   * @param setsPermissions whether members keep their modes and ACLs. Only the superuser's keep
   *     their owners too.
   * @param labels what each new file is labelled with
   */
  record Recipient(Credentials ids, boolean setsPermissions, Map<String, String> labels) {}

  /** How many members have been unpacked. */
  record Totals(long files, long directories) {}

  /** Writes the whole stream and closes it. After a failure it lacks its end. */
  void pack(
      FileSystem files,
      Stat directory,
      Compression compression,
      OutputStream tar,
      Omissions omissions);

  /**
   * Adds a stream's members to a directory, each whole or not at all.
   *
   * @throws BerthException EINVAL if the stream is no tar, is damaged or is cut short
   */
  Totals unpack(
      FileSystem files, Stat directory, Recipient recipient, InputStream tar, Omissions omissions);
}
