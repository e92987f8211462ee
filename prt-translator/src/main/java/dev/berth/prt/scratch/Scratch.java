package dev.berth.prt.scratch;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import java.io.IOError;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;
import org.mapdb.DB;
import org.mapdb.DBException;
import org.mapdb.DBMaker;
import org.mapdb.Serializer;

/**
 * Sorted maps that live on the heap while they are small, and together move on to one temporary
 * file. The file has no name, so a kill leaves nothing behind. One lock guards all the maps.
 */
public final class Scratch implements AutoCloseable {
  private static final int ENTRY_OVERHEAD_BYTES = 96;

  /** Spilling a map this small would free next to nothing. */
  private static final int MIN_SPILL_BYTES = 4 << 10;

  private final long budgetBytes;
  private long usedBytes;
  private @Nullable Disk disk;
  private int mapsOnDisk;

  public Scratch(long budgetBytes) {
    this.budgetBytes = budgetBytes;
  }

  public SpillMap newMap() {
    return new SpillMap();
  }

  @Override
  public synchronized void close() {
    if (disk != null) {
      disk.close();
      disk = null;
    }
  }

  /** A map from bytes to bytes, in unsigned order. */
  public final class SpillMap implements AutoCloseable {
    private NavigableMap<byte[], byte[]> entries = new TreeMap<>(Arrays::compareUnsigned);
    private long heapBytes;
    private boolean spilled;

    private SpillMap() {}

    public Optional<Bytes> get(Bytes key) {
      synchronized (Scratch.this) {
        return Optional.ofNullable(entries.get(key.toArray())).map(Bytes::of);
      }
    }

    public void put(Bytes key, Bytes value) {
      synchronized (Scratch.this) {
        if (spilled) {
          Disk.write(() -> entries.put(key.toArray(), value.toArray()));
        } else if (entries.put(key.toArray(), value.toArray()) == null) {
          long added = (long) ENTRY_OVERHEAD_BYTES + key.length() + value.length();
          heapBytes += added;
          usedBytes += added;
          // One map may take half, which leaves room for the directories below a huge one.
          if (heapBytes > MIN_SPILL_BYTES
              && (heapBytes > budgetBytes / 2 || usedBytes > budgetBytes)) {
            spill();
          }
        }
      }
    }

    /** Returns the value that a key has, or else gives it this one and returns that. */
    public Bytes getOrPut(Bytes key, Bytes value) {
      synchronized (Scratch.this) {
        Optional<Bytes> known = get(key);
        if (known.isEmpty()) {
          put(key, value);
        }
        return known.orElse(value);
      }
    }

    /**
     * Returns something made of each key and its value, in order, under the rule of {@link #keys}.
     */
    public <T> Iterator<T> entries(BiFunction<Bytes, Bytes, T> make) {
      Iterable<Bytes> keys = this::keys;
      return StreamSupport.stream(keys.spliterator(), false)
          .map(key -> make.apply(key, get(key).orElseThrow()))
          .iterator();
    }

    /** Returns the keys in order. The map must not gain any meanwhile. */
    public Iterator<Bytes> keys() {
      synchronized (Scratch.this) {
        Iterator<byte[]> keys = entries.keySet().iterator();
        return new Iterator<>() {
          @Override
          public boolean hasNext() {
            synchronized (Scratch.this) {
              return keys.hasNext();
            }
          }

          @Override
          public Bytes next() {
            synchronized (Scratch.this) {
              return Bytes.of(keys.next());
            }
          }
        };
      }
    }

    private void spill() {
      if (disk == null) {
        disk = new Disk();
      }
      entries = disk.copy(entries);
      spilled = true;
      mapsOnDisk++;
      usedBytes -= heapBytes;
      heapBytes = 0;
    }

    @Override
    public void close() {
      synchronized (Scratch.this) {
        usedBytes -= heapBytes;
        heapBytes = 0;
        entries = Collections.emptyNavigableMap();
        if (spilled && --mapsOnDisk == 0) {
          Scratch.this.close();
        }
        spilled = false;
      }
    }
  }

  /** A class of its own, so that MapDB and Kotlin load only when something spills. */
  private static final class Disk {
    private final DB file =
        write(
            () ->
                DBMaker.tempFileDB()
                    .fileMmapEnable()
                    .fileLockDisable()
                    .fileDeleteAfterOpen()
                    .concurrencyDisable()
                    .make());
    private int maps;

    NavigableMap<byte[], byte[]> copy(NavigableMap<byte[], byte[]> sorted) {
      return write(
          () -> {
            DB.TreeMapSink<byte[], byte[]> sink =
                file.treeMap("map" + maps++, Serializer.BYTE_ARRAY, Serializer.BYTE_ARRAY)
                    .createFromSink();
            sorted.forEach(sink::put);
            return sink.create();
          });
    }

    static <T extends @Nullable Object> T write(Supplier<T> change) {
      try {
        return change.get();
      } catch (DBException | IOError e) {
        String place = System.getProperty("java.io.tmpdir");
        throw new BerthException(
            Errno.ENOSPC, "cannot write a temporary index in " + place + "; make room there", e);
      }
    }

    void close() {
      file.close();
    }
  }
}
