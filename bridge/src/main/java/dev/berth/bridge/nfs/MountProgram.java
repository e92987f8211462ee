package dev.berth.bridge.nfs;

import static java.util.Comparator.comparingInt;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.bridge.nfs.export.Export;
import dev.berth.bridge.nfs.export.Terms;
import dev.berth.bridge.nfs.rpc.Call;
import dev.berth.bridge.nfs.rpc.Program;
import dev.berth.bridge.nfs.rpc.XdrWriter;
import dev.berth.client.Credentials;
import dev.berth.client.FileId;
import dev.berth.client.Name;
import dev.berth.client.VolumePath;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.client.serving.ServedVolume;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** MOUNT version 3, which gives a client its first handle. Thread-safe. */
final class MountProgram implements Program {
  private static final int MNT = 1;
  private static final int DUMP = 2;
  private static final int UMNT = 3;
  private static final int UMNTALL = 4;
  private static final int EXPORT = 5;
  private static final int MAX_LISTED_MOUNTS = 1024;
  private static final int LIST_REPLY_BYTES = 2 << 20;

  private record Mount(String host, Bytes path) {}

  private final ServedVolume volume;
  private final Shares shares;
  private final Handles handles;
  private final Warnings warnings = new Warnings();

  /** Only for people to look at. Nothing depends on it. */
  private final Set<Mount> mounts = ConcurrentHashMap.newKeySet();

  MountProgram(ServedVolume volume, Shares shares, Handles handles) {
    this.volume = volume;
    this.shares = shares;
    this.handles = handles;
  }

  @Override
  public int number() {
    return 100_005;
  }

  @Override
  public int version() {
    return 3;
  }

  @Override
  public int lastProcedure() {
    return EXPORT;
  }

  @Override
  public boolean isIdempotent(Call call) {
    return true;
  }

  @Override
  public int maxReplyBytes(Call call) {
    return call.procedure() == DUMP || call.procedure() == EXPORT
        ? LIST_REPLY_BYTES
        : SMALL_REPLY_BYTES;
  }

  @Override
  public void serve(Call call, XdrWriter out) {
    switch (call.procedure()) {
      case MNT -> mount(call, out);
      case DUMP -> listMounts(call, out);
      case UMNT -> mounts.remove(mountOf(call));
      case UMNTALL -> mounts.removeIf(mount -> mount.host().equals(call.host()));
      default -> listExports(call, out);
    }
  }

  private void mount(Call call, XdrWriter out) {
    Mount mount = mountOf(call);
    try {
      Handle handle = find(call, VolumePath.of(mount.path()));
      out.u32(Status.OK.code).opaque(handles.seal(handle)).u32(1).u32(AUTH_SYS);
      if (mounts.size() < MAX_LISTED_MOUNTS) {
        mounts.add(mount);
      }
    } catch (BerthException e) {
      warnings.warn("mounting " + mount.path() + " from " + mount.host(), e.getMessage());
      out.u32(Status.of(e).code);
    }
  }

  /** A client may mount any directory in an export that it could walk to. */
  private Handle find(Call call, VolumePath path) {
    Export export =
        shares.offeredTo(call.client()).stream()
            .filter(candidate -> startsWith(path, candidate.path()))
            .max(comparingInt(candidate -> candidate.path().names().size()))
            .orElseThrow(() -> new BerthException(Errno.EACCES, "it is not exported to that host"));
    Terms terms = export.termsFor(call.client().getAddress()).orElseThrow();
    if (!terms.admitsPort(call.client().getPort())) {
      throw new BerthException(
          Errno.EACCES, "the client's port is not below 1024; add 'insecure' to allow that");
    }
    List<Name> below = path.names().subList(export.path().names().size(), path.names().size());
    ServedFileSystem asRoot = volume.fileSystem(Credentials.ROOT);
    ServedFileSystem asCaller = volume.fileSystem(terms.credentials(call.identity()));
    try {
      FileId root = Shares.rootOf(asRoot, export).orElseThrow(MountProgram::missing);
      FileId mounted = Shares.descend(asCaller, root, below).orElseThrow(MountProgram::missing);
      return new Handle(root.number(), mounted);
    } finally {
      asRoot.sync();
      asCaller.sync();
    }
  }

  private void listMounts(Call call, XdrWriter out) {
    if (!shares.offeredTo(call.client()).isEmpty()) {
      mounts.forEach(it -> out.bool(true).opaque(Bytes.utf8(it.host())).opaque(it.path()));
    }
    out.bool(false);
  }

  private void listExports(Call call, XdrWriter out) {
    for (Export export : shares.offeredTo(call.client())) {
      out.bool(true).opaque(export.path().toBytes());
      export.rules().forEach(rule -> out.bool(true).opaque(Bytes.utf8(rule.hosts().text())));
      out.bool(false);
    }
    out.bool(false);
  }

  private static Mount mountOf(Call call) {
    return new Mount(call.host(), call.arguments().opaque(Export.MAX_PATH_BYTES));
  }

  private static boolean startsWith(VolumePath path, VolumePath prefix) {
    int length = prefix.names().size();
    return path.names().size() >= length && path.names().subList(0, length).equals(prefix.names());
  }

  private static BerthException missing() {
    return new BerthException(Errno.ENOENT, "there is no such directory");
  }
}
