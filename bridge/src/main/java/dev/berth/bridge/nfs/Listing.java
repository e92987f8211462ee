package dev.berth.bridge.nfs;

import dev.berth.Bytes;
import dev.berth.bridge.nfs.rpc.XdrReader;
import dev.berth.bridge.nfs.rpc.XdrWriter;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.Stat;
import java.util.List;

/**
 * READDIR and READDIRPLUS: one page of a directory. An entry keeps its cookie for life, so no
 * cookie ever goes bad, and the cookie verifier is always zero.
 */
final class Listing {
  private static final long DOT_COOKIE = 1;
  private static final long DOT_DOT_COOKIE = 2;
  private static final int MAX_ENTRIES = 1024;

  /** What follows the last entry: the end of the list, and whether the directory ends too. */
  private static final int TAIL_BYTES = 8;

  /** Few entries are smaller. If they are, the page is merely not full. */
  private static final int PLAIN_ENTRY_BYTES = 32;

  private static final int PLUS_ENTRY_BYTES = 176;

  private final Request request;
  private final XdrWriter out;
  private final boolean plus;
  private final int sizeLimit;
  private final Stat directory;
  private int nameBytesLeft;
  private int entries;

  /**
   * Starts a page.
   *
   * @param nameBytes the limit on the entries without their attributes and handles
   * @param totalBytes the limit on the whole result
   */
  private Listing(Request request, XdrWriter out, boolean plus, int nameBytes, int totalBytes) {
    this.request = request;
    this.out = out;
    this.plus = plus;
    this.sizeLimit = out.size() + FileData.transferBytes(totalBytes) - TAIL_BYTES;
    this.directory = Names.directory(request);
    this.nameBytesLeft = FileData.transferBytes(nameBytes);
  }

  static void readDirectory(Request request, XdrReader in, XdrWriter out) {
    long cookie = readCookie(in);
    int count = in.lastU32();
    new Listing(request, out, false, count, count).writeFrom(cookie);
  }

  static void readDirectoryPlus(Request request, XdrReader in, XdrWriter out) {
    long cookie = readCookie(in);
    new Listing(request, out, true, in.u32(), in.lastU32()).writeFrom(cookie);
  }

  private static long readCookie(XdrReader in) {
    long cookie = in.u64();
    in.u64(); // The verifier.
    if (cookie < 0) {
      throw Status.BAD_COOKIE.refusal();
    }
    return cookie;
  }

  private void writeFrom(long cookie) {
    request.writeAfter(out, directory);
    out.u64(0);
    boolean ended = addFrom(cookie);
    if (out.size() > sizeLimit || (entries == 0 && !ended)) {
      throw Status.TOOSMALL.refusal();
    }
    out.bool(false).bool(ended);
  }

  /** Adds entries while they fit, and returns whether the directory's last is among them. */
  private boolean addFrom(long cookie) {
    int mayFit =
        Math.min(
            nameBytesLeft / PLAIN_ENTRY_BYTES,
            (sizeLimit - out.size()) / (plus ? PLUS_ENTRY_BYTES : PLAIN_ENTRY_BYTES));
    int limit = Math.min(MAX_ENTRIES, Math.max(0, mayFit) + 1);
    long after = cookie > DOT_DOT_COOKIE ? cookie : 0;
    List<DirectoryEntry> page = request.files().listByCookie(directory.id(), after, limit);
    if (cookie < DOT_COOKIE && !add(Names.DOT, DOT_COOKIE, directory)) {
      return false;
    }
    if (cookie < DOT_DOT_COOKIE && !add(Names.DOT_DOT, DOT_DOT_COOKIE, parent())) {
      return false;
    }
    for (DirectoryEntry entry : page) {
      if (!add(entry.name().bytes(), entry.cookie(), entry.stat())) {
        return false;
      }
    }
    return page.size() < limit;
  }

  private Stat parent() {
    return request.files().stat(request.parent(directory.id()));
  }

  private boolean add(Bytes name, long cookie, Stat file) {
    int start = out.size();
    out.bool(true).u64(file.id().number()).opaque(name).u64(cookie);
    nameBytesLeft -= out.size() - start;
    if (plus && directory.allows(Request.EXECUTE)) {
      request.writeAfter(out, file);
      request.writeHandle(out.bool(true), file.id());
    } else if (plus) {
      // Who may read a directory but not search it gets only the names.
      out.bool(false).bool(false);
    }
    if (out.size() > sizeLimit || (nameBytesLeft < 0 && entries > 0)) {
      out.rewind(start);
      return false;
    }
    entries++;
    return true;
  }
}
