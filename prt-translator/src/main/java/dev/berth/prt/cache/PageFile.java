package dev.berth.prt.cache;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.prt.cache.Versions.Version;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.zip.CRC32C;

/**
 * A sparse file with room for 32 consecutive pages of one object. Its methods wait for the disk.
 *
 * <pre>
 * file  := entry×32, zeros up to 4 KiB, page×32
 * entry := u64(object's size) u64(when it was stored) u32(length) crc32c:u32
 * </pre>
 *
 * <p>The checksum covers the entry, the page, and whose page it is. So readers need no lock, and
 * writers no sync: what is half written, lost or misplaced is not there.
 */
record PageFile(Path path) {
  static final int PAGES = Integer.SIZE;
  static final String DIRECTORY = "pages";

  /** The header's size, and the unit in which a disk is assumed to give out space. */
  static final int UNIT_BYTES = 4096;

  private static final int ENTRY_BYTES = 24;
  private static final int LENGTH_AT = 16;
  private static final int CRC_AT = 20;

  /** One page of one version of an object, numbered from the object's start. */
  @SuppressWarnings("ArrayRecordComponent") // It is never compared, and too large to copy.
  record Page(long number, Version version, byte[] bytes) {}

  /** Returns the file for a page. Its name is a hash of all that makes pages differ. */
  static PageFile of(CacheDirectory in, String volume, String key, int pageBytes, long page) {
    String identity = volume + " " + key + " " + pageBytes + " " + page / PAGES;
    return named(in, UUID.nameUUIDFromBytes(identity.getBytes(UTF_8)).toString());
  }

  static PageFile named(CacheDirectory in, String name) {
    return new PageFile(in.resolve(DIRECTORY).resolve(name.substring(0, 2)).resolve(name));
  }

  /** Returns the disk space that a page of this length takes. */
  static long spaceFor(int length) {
    return ((long) length + UNIT_BYTES - 1) / UNIT_BYTES * UNIT_BYTES;
  }

  String name() {
    return path.getFileName().toString();
  }

  /** Returns those that are sound of the pages from one number to another, both in this file. */
  List<Page> read(long from, long to, int pageBytes) {
    List<Page> found = new ArrayList<>();
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "r")) {
      ByteBuffer header = header(file);
      for (long number = from; number < to; number++) {
        ByteBuffer entry = header.slice(entryAt(number), ENTRY_BYTES);
        int length = entry.getInt(LENGTH_AT);
        if (length > 0 && length <= pageBytes) {
          Version version = new Version(entry.getLong(0), entry.getLong(Long.BYTES));
          Page page = new Page(number, version, new byte[length]);
          file.seek(pageAt(number, pageBytes));
          file.readFully(page.bytes());
          if (entry.equals(ByteBuffer.wrap(entry(page)))) {
            found.add(page);
          }
        }
      }
    } catch (IOException missingOrCutShort) {
      return found;
    }
    return found;
  }

  /** The entry goes first, so that no crash leaves space in use that the header does not show. */
  void write(List<Page> pages, int pageBytes) throws IOException {
    Files.createDirectories(path.getParent());
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      for (Page page : pages) {
        file.seek(entryAt(page.number()));
        file.write(entry(page));
        file.seek(pageAt(page.number(), pageBytes));
        file.write(page.bytes());
      }
    }
  }

  /** Returns a bit for each page that its header shows. */
  int pages() {
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "r")) {
      ByteBuffer header = header(file);
      return IntStream.range(0, PAGES)
          .filter(i -> header.getInt(entryAt(i) + LENGTH_AT) > 0)
          .map(i -> 1 << i)
          .sum();
    } catch (IOException missingOrCutShort) {
      return 0;
    }
  }

  /** Returns the disk space that it takes, by its header. */
  long space() {
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "r")) {
      ByteBuffer header = header(file);
      long space = UNIT_BYTES;
      for (int i = 0; i < PAGES; i++) {
        space += spaceFor(Math.max(0, header.getInt(entryAt(i) + LENGTH_AT)));
      }
      return Math.min(space, file.length() + UNIT_BYTES);
    } catch (IOException missingOrCutShort) {
      return UNIT_BYTES;
    }
  }

  private byte[] entry(Page page) {
    ByteBuffer entry = ByteBuffer.allocate(ENTRY_BYTES);
    entry.putLong(page.version().sizeBytes()).putLong(page.version().storedMillis());
    entry.putInt(page.bytes().length);
    CRC32C crc = new CRC32C();
    crc.update(entry.array(), 0, CRC_AT);
    crc.update(page.bytes());
    crc.update((name() + " " + page.number()).getBytes(UTF_8));
    return entry.putInt((int) crc.getValue()).array();
  }

  private static ByteBuffer header(RandomAccessFile file) throws IOException {
    byte[] header = new byte[PAGES * ENTRY_BYTES];
    file.readFully(header);
    return ByteBuffer.wrap(header);
  }

  private static int entryAt(long page) {
    return (int) (page % PAGES) * ENTRY_BYTES;
  }

  private static long pageAt(long page, int pageBytes) {
    return UNIT_BYTES + page % PAGES * pageBytes;
  }
}
