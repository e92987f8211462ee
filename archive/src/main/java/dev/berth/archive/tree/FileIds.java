package dev.berth.archive.tree;

import dev.berth.Bytes;
import dev.berth.client.FileId;
import java.nio.ByteBuffer;

/** A stored file's id as bytes. */
public final class FileIds {
  private FileIds() {}

  public static Bytes encode(FileId id) {
    return Bytes.of(ByteBuffer.allocate(Long.BYTES).putLong(id.number()).array())
        .concat(id.origin());
  }

  public static FileId decode(Bytes bytes) {
    return new FileId(
        ByteBuffer.wrap(bytes.toArray()).getLong(), bytes.slice(Long.BYTES, bytes.length()));
  }
}
