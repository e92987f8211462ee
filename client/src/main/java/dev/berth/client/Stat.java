package dev.berth.client;

import dev.berth.Bytes;
import java.time.Instant;
import java.util.SortedMap;

/** A file as it was at one moment. Immutable. */
public interface Stat {
  FileId id();

  FileType type();

  /** Returns the permission, set-id and sticky bits: at most 07777. */
  int mode();

  int uid();

  int gid();

  /** Returns the number of names; for a directory, two plus its subdirectories. */
  long links();

  /** Returns the length of a file or of a symbolic link's target, or a directory's entry count. */
  long size();

  /** Returns the bytes of a regular file that are not in holes; more if it is badly fragmented. */
  long dataBytes();

  /** Returns the access time as it was last set. Reading does not change it. */
  Instant accessed();

  Instant modified();

  /** Returns when the file or its attributes last changed. */
  Instant changed();

  Instant created();

  /** Returns a device's number, as Linux's 64-bit {@code dev_t}; zero for other files. */
  long device();

  /** Returns a symbolic link's target; empty for other files. */
  Bytes target();

  /** Returns a number that changes whenever the file's bytes do, and never comes back. */
  long contentVersion();

  /** See {@link FileSystem#laminate}. */
  boolean isLaminated();

  /**
   * Returns the extended attributes that the caller may read. POSIX ACLs are {@code
   * system.posix_acl_access} and {@code system.posix_acl_default}, in Linux's binary form.
   */
  SortedMap<Bytes, Bytes> xattrs();

  /** Returns the file's labels; see {@link Attributes#withLabel}. */
  SortedMap<String, String> labels();

  /**
   * Returns whether the mode and ACL give the caller all of some rights, as {@code access(2)} does.
   *
   * @param rights the sum of 4 to read, 2 to write, and 1 to execute or search
   */
  boolean allows(int rights);

  default boolean isDirectory() {
    return type() == FileType.DIRECTORY;
  }
}
