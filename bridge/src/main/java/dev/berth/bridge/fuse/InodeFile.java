package dev.berth.bridge.fuse;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.FileId;
import java.io.IOError;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.mapdb.DB;
import org.mapdb.DBException;
import org.mapdb.DBMaker;
import org.mapdb.Serializer;

/** Inodes in a temporary file, which has no name and exists only while it has any. */
final class InodeFile implements AutoCloseable {
  record Row(FileId id, long lookups) {}

  private record Table(DB file, Map<Long, byte[]> rows) {}

  private @Nullable Table table;
  private long count;

  @Nullable Row get(long node) {
    byte[] row = count == 0 ? null : onDisk(rows -> rows.get(node));
    if (row == null) {
      return null;
    }
    ByteBuffer numbers = ByteBuffer.wrap(row);
    Bytes origin = Bytes.of(row, 2 * Long.BYTES, row.length);
    return new Row(new FileId(numbers.getLong(), origin), numbers.getLong());
  }

  void put(long node, Row row) {
    byte[] origin = row.id().origin().toArray();
    ByteBuffer encoded = ByteBuffer.allocate(2 * Long.BYTES + origin.length);
    encoded.putLong(row.id().number()).putLong(row.lookups()).put(origin);
    if (onDisk(rows -> rows.put(node, encoded.array())) == null) {
      count++;
    }
  }

  void remove(long node) {
    if (onDisk(rows -> rows.remove(node)) != null && --count == 0) {
      close();
    }
  }

  @Override
  public void close() {
    if (table != null) {
      table.file().close();
      table = null;
      count = 0;
    }
  }

  private byte @Nullable [] onDisk(Function<Map<Long, byte[]>, byte @Nullable []> step) {
    try {
      if (table == null) {
        DB file = DBMaker.tempFileDB().fileChannelEnable().fileDeleteAfterOpen().make();
        table =
            new Table(
                file,
                file.treeMap("inodes", Serializer.LONG_DELTA, Serializer.BYTE_ARRAY).create());
      }
      return step.apply(table.rows());
    } catch (DBException | IOError e) {
      String directory = System.getProperty("java.io.tmpdir");
      throw new BerthException(
          Errno.EIO, "cannot keep the mount's inodes in " + directory + ": " + e, e);
    }
  }
}
