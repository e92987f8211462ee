package dev.berth.prt.cache;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOError;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;
import org.mapdb.Atomic;
import org.mapdb.DB;
import org.mapdb.DBMaker;
import org.mapdb.Serializer;

/**
 * Each cached file's size and last use, in MapDB. Thread-safe; its methods wait.
 *
 * <p>MapDB serves one process, so it is open only for one batch of changes, under a lock. It trusts
 * its file, so that is sealed with a checksum in between. An index without a good seal, as after a
 * crash, is rebuilt from the files.
 */
final class CacheIndex {
  private static final int SPACE = 0;
  private static final int LAST_USE = 1;
  private static final int CANDIDATES = 4096;

  /** A batch of changes. */
  interface Work<T> {
    T run(Entries entries) throws IOException;
  }

  private record Candidate(String name, long lastUse) {}

  private final CacheDirectory directory;
  private final Path file;
  private final Path seal;

  /** The least recently used files as of the last scan, oldest first. Guarded by the lock. */
  private final Deque<Candidate> candidates = new ArrayDeque<>();

  CacheIndex(CacheDirectory directory) {
    this.directory = directory;
    this.file = directory.resolve("index");
    this.seal = directory.resolve("index.crc");
  }

  /** Loads MapDB's code, which takes long enough for the first pages to be dropped meanwhile. */
  void preload() {
    try (DB db = DBMaker.memoryDB().concurrencyDisable().make()) {
      new Entries(db).files.put("", new long[2]);
    }
  }

  @SuppressWarnings("try") // The lock is only held.
  <T> T change(Duration patience, Work<T> work) throws IOException {
    directory.prepare();
    try (IndexLock lock = IndexLock.take(directory, patience)) {
      boolean sound = isSealed();
      Files.deleteIfExists(seal);
      if (!sound) {
        Files.deleteIfExists(file);
      }
      T result;
      try (DB db = open()) {
        Entries entries = new Entries(db);
        if (!sound) {
          entries.rebuild();
        }
        result = work.run(entries);
      } catch (RuntimeException | IOError | InternalError | AssertionError fromMapDb) {
        throw new IOException("its index has failed: " + fromMapDb.getMessage(), fromMapDb);
      }
      Files.write(seal, checksum());
      return result;
    }
  }

  /** Unless it is mapped, MapDB makes 30,000 system calls to open a file. */
  private DB open() {
    return DBMaker.fileDB(file.toFile())
        .fileMmapEnable()
        .fileLockDisable()
        .concurrencyDisable()
        .make();
  }

  private boolean isSealed() {
    try (InputStream in = Files.newInputStream(seal)) {
      return Arrays.equals(in.readNBytes(32), checksum());
    } catch (IOException missing) {
      return false;
    }
  }

  private byte[] checksum() throws IOException {
    try (CheckedInputStream in = new CheckedInputStream(Files.newInputStream(file), new CRC32C())) {
      in.transferTo(OutputStream.nullOutputStream());
      return (in.getChecksum().getValue() + "\n").getBytes(UTF_8);
    }
  }

  /** The index while it is open. */
  final class Entries {
    private final Map<String, long[]> files;
    private final Atomic.Long space;
    private final Atomic.Long clock;

    private Entries(DB db) {
      files = db.hashMap("files", Serializer.STRING_ASCII, Serializer.LONG_ARRAY).createOrOpen();
      space = db.atomicLong("space").createOrOpen();
      clock = db.atomicLong("clock").createOrOpen();
    }

    long space() {
      return space.get();
    }

    /** Notes that a file has been read. */
    void touch(PageFile file) {
      long[] entry = files.get(file.name());
      if (entry != null) {
        files.put(file.name(), new long[] {entry[SPACE], clock.incrementAndGet()});
      }
    }

    /** Notes that a file has been written. */
    void measure(PageFile file) {
      put(file, clock.incrementAndGet());
    }

    /** Removes the files that were used least recently until the rest fit. */
    void shrinkTo(long bytes) throws IOException {
      while (space.get() > bytes && (!candidates.isEmpty() || findCandidates())) {
        Candidate oldest = candidates.remove();
        long[] entry = files.get(oldest.name());
        if (entry != null && entry[LAST_USE] == oldest.lastUse()) {
          Files.deleteIfExists(PageFile.named(directory, oldest.name()).path());
          files.remove(oldest.name());
          space.addAndGet(-entry[SPACE]);
        }
      }
    }

    private boolean findCandidates() {
      Comparator<Candidate> byAge = Comparator.comparingLong(Candidate::lastUse);
      Queue<Candidate> youngestFirst = new PriorityQueue<>(byAge.reversed());
      files.forEach(
          (name, entry) -> {
            youngestFirst.add(new Candidate(name, entry[LAST_USE]));
            if (youngestFirst.size() > CANDIDATES) {
              youngestFirst.remove();
            }
          });
      youngestFirst.stream().sorted(byAge).forEach(candidates::add);
      return !candidates.isEmpty();
    }

    private void put(PageFile file, long lastUse) {
      long now = file.space();
      long[] before = files.put(file.name(), new long[] {now, lastUse});
      space.addAndGet(now - (before == null ? 0 : before[SPACE]));
    }

    /** The time of a file's last write stands in for its last use. */
    private void rebuild() throws IOException {
      Path pages = Files.createDirectories(directory.resolve(PageFile.DIRECTORY));
      try (Stream<Path> paths = Files.find(pages, 2, (path, status) -> status.isRegularFile())) {
        paths
            .map(PageFile::new)
            .filter(file -> file.name().matches("[-0-9a-f]{36}"))
            .forEach(
                file -> {
                  long written = file.path().toFile().lastModified();
                  put(file, written);
                  clock.set(Math.max(clock.get(), written));
                });
      }
    }
  }
}
