package dev.berth.bridge.fuse;

import dev.berth.bridge.fuse.Handles.Handle;
import dev.berth.client.Content;
import dev.berth.client.ContentWriter;
import dev.berth.client.Expect;
import dev.berth.client.FileEdit;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.OpenFile;

/** Reads and changes the bytes of open files. */
final class DataOperations {
  /** A write of mapped pages, through whichever handle the kernel had at hand. */
  private static final int WRITE_CACHE = 1;

  private static final int O_DSYNC = 010000;

  private static final int FALLOC_KEEP_SIZE = 0x01;
  private static final int FALLOC_PUNCH_HOLE = 0x02;
  private static final int FALLOC_ZERO_RANGE = 0x10;

  private static final int SEEK_DATA = 3;

  /** The reply counts in 32 bits. Callers go on after a short copy. */
  private static final long MAX_COPY_BYTES = 1 << 30;

  private final Inodes inodes;
  private final Handles handles;
  private final Notifier notifier;

  DataOperations(Inodes inodes, Handles handles, Notifier notifier) {
    this.inodes = inodes;
    this.handles = handles;
    this.notifier = notifier;
  }

  void read(Call call) {
    OpenFile file = handles.get(call.in.u64()).file();
    long position = call.in.u64();
    int length = call.in.u32();
    byte[] data = call.scratch(length);
    call.out.bytes(data, file.read(position, data, 0, length));
  }

  void write(Call call) {
    Handle handle = handles.get(call.in.u64());
    long position = call.in.u64();
    int length = call.in.u32();
    boolean mapped = (call.in.u32() & WRITE_CACHE) != 0;
    int openFlags = call.in.skip(8).u32();
    byte[] data = call.scratch(length);
    call.in.skip(4).copyTo(data, length);
    if ((openFlags & OpenOperations.O_APPEND) != 0 && !mapped) {
      handle.file().append(data, 0, length);
    } else {
      handle.file().write(position, data, 0, length);
    }
    wrote(call.in.node()).beingWritten = true;
    // For a write through the page cache, the kernel follows with FSYNC.
    if (handle.direct() && (openFlags & O_DSYNC) != 0) {
      handle.file().sync();
    }
    call.out.u32(length).u32(0);
  }

  void sync(Call call) {
    handles.get(call.in.u64()).file().sync();
  }

  /** Nothing can be reserved in a store, so allocating only extends the file. */
  void allocate(Call call) {
    long position = call.in.skip(8).u64();
    long length = call.in.u64();
    int mode = call.in.u32();
    if ((mode & ~(FALLOC_KEEP_SIZE | FALLOC_PUNCH_HOLE | FALLOC_ZERO_RANGE)) != 0) {
      call.out.fail(Errors.EOPNOTSUPP);
      return;
    }
    if ((mode & FALLOC_KEEP_SIZE) == 0) {
      call.view().edit(call.id(), new FileEdit.Extend(position + length), Expect.ANY);
    }
    if ((mode & (FALLOC_PUNCH_HOLE | FALLOC_ZERO_RANGE)) != 0) {
      call.view().edit(call.id(), new FileEdit.Punch(position, length), Expect.ANY);
    }
    wrote(call.in.node());
  }

  /** Serves SEEK_DATA and SEEK_HOLE. The kernel does the other kinds itself. */
  void seek(Call call) {
    OpenFile file = handles.get(call.in.u64()).file();
    long position = call.in.u64();
    boolean toData = call.in.u32() == SEEK_DATA;
    Content content = call.view().content(file.stat());
    if (position < 0 || position >= content.size()) {
      call.out.fail(Errors.ENXIO);
      return;
    }
    long found = toData ? content.nextData(position) : content.nextHole(position);
    if (toData && found == content.size()) {
      call.out.fail(Errors.ENXIO);
    } else {
      call.out.u64(found);
    }
  }

  /** Copies by sharing blocks. */
  void copyRange(Call call) {
    OpenFile source = handles.get(call.in.u64()).file();
    long from = call.in.u64();
    long targetNode = call.in.u64();
    long to = call.in.skip(8).u64();
    long wanted = Math.min(call.in.u64(), MAX_COPY_BYTES);
    FileSystem view = call.view();
    Content content = view.content(source.stat());
    long length = Math.max(0, Math.min(wanted, content.size() - from));
    if (length > 0) {
      FileId target = inodes.get(targetNode).id;
      try (ContentWriter range = view.newContent(ContentWriter.Urgency.BULK)) {
        range.append(content, from, length);
        view.edit(target, new FileEdit.Write(to, range.content()), Expect.ANY);
      }
      wrote(targetNode);
    }
    call.out.u32((int) length).u32(0);
  }

  /** A write may have cost the file its set-id bits, and the kernel must not go on using them. */
  private Inode wrote(long node) {
    Inode inode = inodes.get(node);
    if (inode.mayBeSetId) {
      notifier.dropAttributes(node);
    }
    return inode;
  }
}
