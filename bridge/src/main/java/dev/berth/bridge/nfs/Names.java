package dev.berth.bridge.nfs;

import dev.berth.Bytes;
import dev.berth.bridge.nfs.rpc.XdrReader;
import dev.berth.bridge.nfs.rpc.XdrWriter;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.Stat;

/** LOOKUP, REMOVE, RMDIR, RENAME and LINK. */
final class Names {
  static final Bytes DOT = Bytes.utf8(".");
  static final Bytes DOT_DOT = Bytes.utf8("..");

  private Names() {}

  static void lookup(Request request, XdrReader in, XdrWriter out) {
    Bytes name = in.opaque();
    FileSystem files = request.files();
    Stat directory = directory(request);
    Stat found;
    if (!isDots(name)) {
      found = files.lookup(directory.id(), new Name(name)).orElseThrow(Status.NOENT::refusal);
    } else if (directory.allows(Request.EXECUTE)) {
      found = name.equals(DOT) ? directory : files.stat(request.parent(directory.id()));
    } else {
      throw Status.ACCES.refusal();
    }
    request.writeHandle(out, found.id());
    request.writeAfter(out, found);
    request.writeAfter(out, directory);
  }

  static void remove(Request request, XdrReader in, XdrWriter out) {
    request.files().unlink(request.file(), read(in, Status.ISDIR), Expect.ANY);
    request.writeChange(out, request.file());
  }

  static void rmdir(Request request, XdrReader in, XdrWriter out) {
    request.files().rmdir(request.file(), read(in, Status.INVAL));
    request.writeChange(out, request.file());
  }

  static void rename(Request request, XdrReader in, XdrWriter out) {
    Name from = read(in, Status.INVAL);
    FileId target = request.readHandle(in);
    request.files().rename(request.file(), from, target, read(in, Status.INVAL), Expect.ANY);
    request.writeChange(out, request.file());
    request.writeChange(out, target);
  }

  static void link(Request request, XdrReader in, XdrWriter out) {
    FileId directory = request.readHandle(in);
    Name name = read(in, Status.EXIST);
    request.writeAfter(out, request.files().link(request.file(), directory, name, Expect.ABSENT));
    request.writeChange(out, directory);
  }

  /** Reads a name, and refuses {@code .} and {@code ..} with the given status. */
  static Name read(XdrReader in, Status forDots) {
    Bytes name = in.opaque();
    if (isDots(name)) {
      throw forDots.refusal();
    }
    return new Name(name);
  }

  /**
   * Returns the request's directory. Call it before reading entries: a client then sees a change
   * that came in between as news, and not as part of what it has cached.
   */
  static Stat directory(Request request) {
    Stat directory = request.files().stat(request.file());
    if (!directory.isDirectory()) {
      throw Status.NOTDIR.refusal();
    }
    return directory;
  }

  private static boolean isDots(Bytes name) {
    return name.equals(DOT) || name.equals(DOT_DOT);
  }
}
