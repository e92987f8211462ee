package dev.berth.cli.tree;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.FileId;
import dev.berth.client.Stat;
import java.io.IOError;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.mapdb.DB;
import org.mapdb.DBException;
import org.mapdb.DBMaker;
import org.mapdb.Serializer;

/**
 * Remembers a file id for each file of several names that a walk has met. What does not fit in a
 * fixed part of the heap goes to a temporary file. Thread-safe.
 */
final class HardLinks implements AutoCloseable {
  private static final int DEFAULT_HEAP_ENTRIES = 100_000;

  private final int heapEntries;
  private final Map<Long, FileId> heap = new HashMap<>();
  private @Nullable Spill spill;

  HardLinks() {
    this(DEFAULT_HEAP_ENTRIES);
  }

  HardLinks(int heapEntries) {
    this.heapEntries = heapEntries;
  }

  synchronized Optional<FileId> recall(Stat file) {
    if (!hasSeveralNames(file)) {
      return Optional.empty();
    }
    FileId known = heap.get(file.id().number());
    Spill overflow = spill;
    return known != null || overflow == null
        ? Optional.ofNullable(known)
        : onDisk(() -> overflow.get(file.id().number()));
  }

  synchronized void remember(Stat file, FileId id) {
    if (!hasSeveralNames(file)) {
      return;
    }
    if (heap.size() < heapEntries) {
      heap.put(file.id().number(), id);
      return;
    }
    Spill overflow = spill == null ? onDisk(Spill::new) : spill;
    spill = overflow;
    onDisk(() -> overflow.add(file.id().number(), id));
  }

  @Override
  public synchronized void close() {
    if (spill != null) {
      spill.close();
    }
  }

  private static boolean hasSeveralNames(Stat file) {
    return file.links() > 1 && !file.isDirectory();
  }

  private static <T> T onDisk(Supplier<T> step) {
    try {
      return step.get();
    } catch (DBException | IOError e) {
      String directory = System.getProperty("java.io.tmpdir");
      throw new BerthException(
          Errno.EIO, "cannot keep the list of hard links in " + directory + ": " + e, e);
    }
  }

  private static final class Spill {
    private final DB db = DBMaker.tempFileDB().fileChannelEnable().make();
    private final Map<Long, byte[]> ids =
        db.treeMap("links", Serializer.LONG, Serializer.BYTE_ARRAY).create();

    Optional<FileId> get(long number) {
      return Optional.ofNullable(ids.get(number))
          .map(
              id -> new FileId(ByteBuffer.wrap(id).getLong(), Bytes.of(id, Long.BYTES, id.length)));
    }

    boolean add(long number, FileId id) {
      ByteBuffer encoded = ByteBuffer.allocate(Long.BYTES + id.origin().length());
      return ids.put(number, encoded.putLong(id.number()).put(id.origin().toArray()).array())
          == null;
    }

    void close() {
      db.close();
    }
  }
}
