package dev.berth.bridge.fuse;

import dev.berth.Bytes;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.FileType;

/** Lists directories. An offset is an entry's cookie, so an open directory needs no state. */
final class DirectoryOperations {
  private static final Bytes DOT = Bytes.utf8(".");
  private static final Bytes DOT_DOT = Bytes.utf8("..");
  private static final long DOT_OFFSET = 1;
  private static final long DOT_DOT_OFFSET = 2;

  /** The length of {@code struct fuse_dirent} without its name. */
  private static final int DIRENT_BYTES = 24;

  /** For guessing how many entries will fit. A short reply is not the end; only an empty one is. */
  private static final int USUAL_NAME_BYTES = 16;

  /** The kernel could do without this request, but would then cache listings unasked. */
  void open(Call call) {
    call.out.zeros(16);
  }

  void read(Call call) {
    list(call, call.view(), 0);
  }

  /** Lists with each entry's attributes, which saves a lookup for each. */
  void readPlus(Call call) {
    list(call, call.observed(), Call.ENTRY_BYTES);
  }

  /** Only the volume knows of a rename above the directory, or of changes that a stall has cost. */
  void sync(Call call) {
    call.volume().sync();
  }

  private static void list(Call call, FileSystem view, int prefixBytes) {
    long offset = call.in.skip(8).u64();
    int room = call.in.u32();
    FileId directory = call.id();
    if (offset == 0) {
      putDirent(call.out.zeros(prefixBytes), DOT, DOT_OFFSET, directory, FileType.DIRECTORY);
    }
    if (offset == 0 || offset == DOT_OFFSET) {
      FileId parent = call.in.node() == Inodes.ROOT ? directory : call.view().parent(directory);
      putDirent(call.out.zeros(prefixBytes), DOT_DOT, DOT_DOT_OFFSET, parent, FileType.DIRECTORY);
    }
    int fit = (room - call.out.length()) / (prefixBytes + DIRENT_BYTES + USUAL_NAME_BYTES);
    int limit = Math.max(1, Math.min(fit, FileSystem.MAX_PAGE));
    long after = offset > DOT_DOT_OFFSET ? offset : 0;
    for (DirectoryEntry entry : view.listByCookie(directory, after, limit)) {
      Bytes name = entry.name().bytes();
      if (call.out.length() + prefixBytes + DIRENT_BYTES + name.length() + padding(name) > room) {
        break;
      }
      if (prefixBytes > 0) {
        call.putEntry(entry.name(), entry.stat());
      }
      putDirent(call.out, name, entry.cookie(), entry.stat().id(), entry.stat().type());
    }
  }

  private static void putDirent(Reply out, Bytes name, long offset, FileId file, FileType type) {
    out.u64(file.number()).u64(offset).u32(name.length()).u32(type.modeBits() >> 12);
    out.bytes(name).zeros(padding(name));
  }

  private static int padding(Bytes name) {
    return -name.length() & 7;
  }
}
