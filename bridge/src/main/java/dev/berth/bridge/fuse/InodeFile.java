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
  record Row(FileId id, long lookups) {
    private static Row of(byte[] bytes) {
      ByteBuffer numbers = ByteBuffer.wrap(bytes);
      Bytes origin = Bytes.of(bytes, 2 * Long.BYTES, bytes.length);
      return new Row(new FileId(numbers.getLong(), origin), numbers.getLong());
    }

    private byte[] toBytes() {
      ByteBuffer bytes = ByteBuffer.allocate(2 * Long.BYTES + id.origin().length());
      return bytes.putLong(id.number()).putLong(lookups).put(id.origin().toArray()).array();
    }
  }

  private record Table(DB file, Map<Long, byte[]> rows) {}

  /** Each access decodes a whole node. */
  private static final int ROWS_PER_NODE = 8;

  private @Nullable Table table;
  private long count;

  @Nullable Row get(long node) {
    return count == 0 ? null : onDisk(rows -> rows.get(node));
  }

  /** Adds a row, or adds its lookups to the one that is there. */
  void add(long node, Row row) {
    Row old = onDisk(rows -> rows.put(node, row.toBytes()));
    if (old == null) {
      count++;
    } else {
      Row sum = new Row(row.id(), old.lookups() + row.lookups());
      onDisk(rows -> rows.put(node, sum.toBytes()));
    }
  }

  @Nullable Row remove(long node) {
    Row row = count == 0 ? null : onDisk(rows -> rows.remove(node));
    if (row != null && --count == 0) {
      close();
    }
    return row;
  }

  @Override
  public void close() {
    if (table != null) {
      table.file().close();
      table = null;
      count = 0;
    }
  }

  private @Nullable Row onDisk(Function<Map<Long, byte[]>, byte @Nullable []> step) {
    try {
      if (table == null) {
        table = newTable();
      }
      byte[] row = step.apply(table.rows());
      return row == null ? null : Row.of(row);
    } catch (DBException | IOError e) {
      String directory = System.getProperty("java.io.tmpdir");
      throw new BerthException(
          Errno.EIO, "cannot keep the mount's inodes in " + directory + ": " + e, e);
    }
  }

  private static Table newTable() {
    DB file = DBMaker.tempFileDB().fileMmapEnable().fileDeleteAfterOpen().make();
    return new Table(
        file,
        file.treeMap("inodes", Serializer.LONG_DELTA, Serializer.BYTE_ARRAY)
            .maxNodeSize(ROWS_PER_NODE)
            .create());
  }
}
