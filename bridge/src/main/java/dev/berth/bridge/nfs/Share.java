package dev.berth.bridge.nfs;

import dev.berth.client.Credentials;
import dev.berth.client.FileId;
import dev.berth.client.serving.ServedFileSystem;

/**
 * An exported directory, as one call may use it.
 *
 * @param asRoot the view in which the export was found, for checks that are the server's own
 */
record Share(FileId root, Credentials caller, boolean writable, ServedFileSystem asRoot) {
  /** Returns the file, or refuses with STALE if it is not in the export any more. */
  FileId confine(FileId file) {
    if (root.equals(file) || root.equals(asRoot.root()) || asRoot.contains(root, file)) {
      return file;
    }
    throw Status.STALE.refusal();
  }
}
