package dev.berth.bridge.nfs;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.bridge.nfs.export.Export;
import dev.berth.bridge.nfs.export.Terms;
import dev.berth.bridge.nfs.rpc.Call;
import dev.berth.client.FileId;
import dev.berth.client.Name;
import dev.berth.client.serving.ServedFileSystem;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Finds the export behind a handle. An export is whichever directory has its path now, so servers
 * agree on it whenever they were started. Symbolic links are not followed. Thread-safe.
 */
final class Shares {
  private final List<Export> exports;
  private final boolean readOnly;

  /** Where to look first for each root's inode number. */
  private final Map<Long, Export> hints = new ConcurrentHashMap<>();

  Shares(List<Export> exports, boolean readOnly) {
    this.exports = exports;
    this.readOnly = readOnly;
  }

  /** Returns the exports that name a client's host. */
  List<Export> offeredTo(InetSocketAddress client) {
    return exports.stream().filter(it -> it.termsFor(client.getAddress()).isPresent()).toList();
  }

  /** Refuses with STALE if no export has this root, and with ACCES if the client may not use it. */
  Share enter(ServedFileSystem asRoot, long rootNumber, Call call) {
    Export hint = hints.get(rootNumber);
    for (Export export : hint == null ? exports : List.of(hint)) {
      Optional<FileId> root = rootOf(asRoot, export).filter(id -> id.number() == rootNumber);
      if (root.isPresent()) {
        if (hint == null) {
          hints.values().remove(export);
          hints.put(rootNumber, export);
        }
        Terms terms =
            export
                .termsFor(call.client().getAddress())
                .filter(it -> it.admitsPort(call.client().getPort()))
                .orElseThrow(Status.ACCES::refusal);
        return new Share(
            root.get(), terms.credentials(call.identity()), terms.writable() && !readOnly, asRoot);
      }
    }
    if (hint == null) {
      throw Status.STALE.refusal();
    }
    hints.remove(rootNumber);
    return enter(asRoot, rootNumber, call);
  }

  static Optional<FileId> rootOf(ServedFileSystem asRoot, Export export) {
    return descend(asRoot, asRoot.root(), export.path().names());
  }

  /** Returns the directory that some names lead to, if they do. */
  static Optional<FileId> descend(ServedFileSystem files, FileId from, List<Name> names) {
    Optional<FileId> reached = Optional.of(from);
    try {
      for (Name name : names) {
        reached = reached.flatMap(directory -> files.subdirectory(directory, name));
      }
      return reached;
    } catch (BerthException e) {
      if (e.errno() == Errno.ESTALE) {
        return Optional.empty();
      }
      throw e;
    }
  }
}
