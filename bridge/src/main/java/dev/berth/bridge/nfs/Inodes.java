package dev.berth.bridge.nfs;

import static dev.berth.bridge.nfs.Request.EXECUTE;
import static dev.berth.bridge.nfs.Request.READ;
import static dev.berth.bridge.nfs.Request.WRITE;

import dev.berth.bridge.nfs.rpc.XdrReader;
import dev.berth.bridge.nfs.rpc.XdrWriter;
import dev.berth.client.FileType;
import dev.berth.client.Stat;
import java.time.Instant;
import java.util.Optional;

/** GETATTR, SETATTR, ACCESS and READLINK. */
final class Inodes {
  private static final int MAY_READ = 0x01;
  private static final int MAY_LOOKUP = 0x02;
  private static final int MAY_MODIFY = 0x04;
  private static final int MAY_EXTEND = 0x08;
  private static final int MAY_DELETE = 0x10;
  private static final int MAY_EXECUTE = 0x20;

  private Inodes() {}

  static void getAttributes(Request request, XdrReader in, XdrWriter out) {
    request.writeAttributes(out, request.files().stat(request.file()));
  }

  static void setAttributes(Request request, XdrReader in, XdrWriter out) {
    Settings settings = Settings.read(in);
    Optional<Instant> guard = in.optional(FileAttributes::readTime);
    if (guard.isPresent() || settings.size().isPresent()) {
      Stat file = request.files().stat(request.file());
      if (!guard.orElse(file.changed()).equals(file.changed())) {
        throw Status.NOT_SYNC.refusal();
      }
      settings.size().ifPresent(size -> FileData.resize(request, file, size));
    }
    settings.changes().ifPresent(changes -> request.files().setAttributes(request.file(), changes));
    request.writeChange(out, request.file());
  }

  static void access(Request request, XdrReader in, XdrWriter out) {
    int asked = in.u32();
    Stat file = request.files().stat(request.file());
    request.writeAfter(out, file);
    out.u32(asked & rights(file, request.share().writable()));
  }

  static void readLink(Request request, XdrReader in, XdrWriter out) {
    Stat link = request.files().stat(request.file());
    if (link.type() != FileType.SYMLINK) {
      throw Status.INVAL.refusal();
    }
    request.writeAfter(out, link);
    out.opaque(link.target());
  }

  private static int rights(Stat file, boolean writableExport) {
    int rights = file.allows(READ) ? MAY_READ : 0;
    if (file.isDirectory()) {
      boolean mayChange = writableExport && file.allows(WRITE | EXECUTE);
      rights |= file.allows(EXECUTE) ? MAY_LOOKUP : 0;
      return rights | (mayChange ? MAY_MODIFY | MAY_EXTEND | MAY_DELETE : 0);
    }
    // What is written to a FIFO or a device stays on the client.
    boolean mayWrite = (writableExport || file.type() != FileType.REGULAR) && file.allows(WRITE);
    rights |= file.allows(EXECUTE) ? MAY_EXECUTE : 0;
    return rights | (mayWrite ? MAY_MODIFY | MAY_EXTEND : 0);
  }
}
