package dev.berth.bridge.nfs;

import dev.berth.bridge.nfs.rpc.XdrException;
import dev.berth.bridge.nfs.rpc.XdrReader;
import dev.berth.bridge.nfs.rpc.XdrWriter;
import dev.berth.client.Content;
import dev.berth.client.ContentWriter;
import dev.berth.client.ContentWriter.Urgency;
import dev.berth.client.Expect;
import dev.berth.client.FileEdit;
import dev.berth.client.FileSystem;
import dev.berth.client.FileType;
import dev.berth.client.Stat;
import dev.berth.client.serving.ServedVolume;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.security.SecureRandom;

/**
 * READ, WRITE and COMMIT. Thread-safe.
 *
 * <p>A client keeps what it wrote as UNSTABLE until a COMMIT returns the verifier that the WRITE
 * did. So the verifier differs in each process, and changes whenever the volume gives changes up.
 * It is read before a write and after a commit, so that no loss can fall outside the two.
 */
final class FileData {
  static final int MAX_TRANSFER_BYTES = 1 << 20;

  private static final int UNSTABLE = 0;
  private static final int FILE_SYNC = 2;

  private final ServedVolume volume;
  private final long firstVerifier = new SecureRandom().nextLong();
  private final ReadAhead readAhead = new ReadAhead();

  FileData(ServedVolume volume) {
    this.volume = volume;
  }

  /** Cuts a client's unsigned count down to what one reply carries. */
  static int transferBytes(int count) {
    return count < 0 ? MAX_TRANSFER_BYTES : Math.min(count, MAX_TRANSFER_BYTES);
  }

  static Stat resize(Request request, Stat file, long size) {
    FileSystem files = request.opened(regular(file), Request.WRITE);
    return files.edit(file.id(), new FileEdit.Resize(size), Expect.ANY);
  }

  void read(Request request, XdrReader in, XdrWriter out) {
    long offset = in.u64();
    int count = transferBytes(in.lastU32());
    Stat file = regular(request.files().stat(request.file()));
    Content content = request.opened(file, Request.READ).content(file);
    long from = offset < 0 ? content.size() : Math.min(offset, content.size());
    byte[] bytes = new byte[(int) Math.min(count, content.size() - from)];
    long ahead = readAhead.after(file, from, bytes.length);
    // A stream fetches ahead within its range, and what it fetches stays in the node's cache.
    try (InputStream stream = content.stream(from, bytes.length + ahead)) {
      stream.readNBytes(bytes, 0, bytes.length);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    request.writeAfter(out, file);
    out.u32(bytes.length).bool(from + bytes.length == content.size()).opaque(bytes);
  }

  void write(Request request, XdrReader in, XdrWriter out) {
    long offset = in.u64();
    int count = in.u32();
    boolean stable = in.choice(FILE_SYNC + 1) != UNSTABLE;
    ByteBuffer data = in.view();
    if (count != data.remaining()) {
      throw new XdrException("the count of a write is not the length of its data");
    } else if (offset < 0 || offset > Content.MAX_BYTES - count) {
      throw Status.FBIG.refusal();
    }
    long verifier = verifier();
    FileSystem files = request.opened(regular(request.files().stat(request.file())), Request.WRITE);
    if (count > 0) {
      try (ContentWriter writer = files.newContent(stable ? Urgency.IMMEDIATE : Urgency.BULK)) {
        writer.write(data.array(), data.arrayOffset(), count);
        files.edit(request.file(), new FileEdit.Write(offset, writer.content()), Expect.ANY);
      }
    }
    if (!stable) {
      request.leaveUnstable();
    }
    request.writeChange(out, request.file());
    out.u32(count).u32(stable ? FILE_SYNC : UNSTABLE).u64(verifier);
  }

  /** Commits the whole file, whatever the range. */
  void commit(Request request, XdrReader in, XdrWriter out) {
    in.u64();
    in.u32();
    Stat file = regular(request.files().stat(request.file()));
    request.sync();
    FileAttributes.writeBefore(out.bool(true), file);
    request.writeAfter(out, file);
    out.u64(verifier());
  }

  private long verifier() {
    return firstVerifier + volume.losses();
  }

  private static Stat regular(Stat file) {
    if (file.type() != FileType.REGULAR) {
      throw (file.isDirectory() ? Status.ISDIR : Status.INVAL).refusal();
    }
    return file;
  }
}
