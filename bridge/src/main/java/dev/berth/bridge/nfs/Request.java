package dev.berth.bridge.nfs;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.bridge.nfs.rpc.XdrReader;
import dev.berth.bridge.nfs.rpc.XdrWriter;
import dev.berth.client.Credentials;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Stat;
import dev.berth.client.serving.Observation;
import dev.berth.client.serving.Observation.Transition;
import dev.berth.client.serving.ServedVolume;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** One call that has been let into an export: its views of the volume. Not thread-safe. */
final class Request {
  static final int READ = 4;
  static final int WRITE = 2;
  static final int EXECUTE = 1;

  private final ServedVolume volume;
  private final Handles handles;
  private final Share share;
  private final FileId file;
  private final List<Observation> views = new ArrayList<>();
  private boolean unstable;

  Request(ServedVolume volume, Handles handles, Share share, FileId file, Observation view) {
    this.volume = volume;
    this.handles = handles;
    this.share = share;
    this.file = file;
    views.add(view);
  }

  /** Returns the file or directory whose handle every procedure's arguments begin with. */
  FileId file() {
    return file;
  }

  /** Reads a second handle, which must be of the same export. */
  FileId readHandle(XdrReader in) {
    Handle other = handles.open(in.opaque(Handles.MAX_BYTES));
    if (other.exportRoot() != share.root().number()) {
      throw Status.XDEV.refusal();
    }
    return share.confine(other.file());
  }

  Share share() {
    return share;
  }

  /** Returns the tree as the caller sees it. */
  FileSystem files() {
    return views.get(0).fileSystem();
  }

  /**
   * Returns a view that may read or write a regular file. A server never sees the file being
   * opened, so its owner may always do both, and a program that may be run may be read.
   */
  FileSystem opened(Stat seen, int right) {
    Credentials caller = share.caller();
    if (seen.allows(right)) {
      return files();
    } else if (seen.uid() != caller.uid() && !(right == READ && seen.allows(EXECUTE))) {
      throw Status.ACCES.refusal();
    }
    Observation vetted = volume.observe(caller.asVetted());
    views.add(vetted);
    return vetted.fileSystem();
  }

  /** Returns {@code ..}, which stops at the export's root. It needs no permission. */
  FileId parent(FileId directory) {
    if (directory.equals(share.root())) {
      return directory;
    }
    FileSystem vetted = volume.fileSystem(share.caller().asVetted());
    FileId parent = share.confine(vetted.parent(directory));
    vetted.sync();
    return parent;
  }

  /** Lets a successful reply go out before the change is durable. */
  void leaveUnstable() {
    unstable = true;
  }

  boolean isUnstable() {
    return unstable;
  }

  /** Makes durable all that the call has changed or seen. */
  void sync() {
    views.forEach(view -> view.fileSystem().sync());
  }

  void writeHandle(XdrWriter out, FileId id) {
    out.opaque(handles.seal(new Handle(share.root().number(), id)));
  }

  /** Writes a {@code fattr3}. Each export is a file system of its own to a client. */
  void writeAttributes(XdrWriter out, Stat stat) {
    long volumeBits = Long.parseUnsignedLong(volume.id(), 0, 16, 16);
    FileAttributes.write(out, stat, volumeBits ^ share.root().number());
  }

  /** Writes a {@code post_op_attr}. */
  void writeAfter(XdrWriter out, Stat stat) {
    writeAttributes(out.bool(true), stat);
  }

  /** Writes a {@code post_op_attr}, which is empty if the file has just been removed. */
  void writeAfter(XdrWriter out, FileId id) {
    out.optional(statIfPresent(id), stat -> writeAttributes(out, stat));
  }

  /**
   * Writes a {@code wcc_data}. A client keeps its cache if it knows the state before, so that is
   * sent only if nothing but this call came between it and the state after.
   */
  void writeChange(XdrWriter out, FileId id) {
    List<Transition> changes = views.stream().flatMap(it -> it.transition(id).stream()).toList();
    if (changes.size() == 1) {
      FileAttributes.writeBefore(out.bool(true), changes.get(0).before());
      writeAfter(out, changes.get(0).after());
    } else {
      writeAfter(out.bool(false), id);
    }
  }

  private Optional<Stat> statIfPresent(FileId id) {
    try {
      return Optional.of(files().stat(id));
    } catch (BerthException e) {
      if (e.errno() == Errno.ESTALE) {
        return Optional.empty();
      }
      throw e;
    }
  }
}
