package dev.berth.archive.tar;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.posix.DeviceNumbers;
import dev.berth.archive.posix.PosixException;
import dev.berth.archive.tree.Cursor;
import dev.berth.archive.tree.Metadata;
import dev.berth.archive.tree.SparseData;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.function.BiConsumer;

/**
 * Writes a pax stream as GNU tar does. If a write fails, the stream is left cut short, so that no
 * reader takes it for whole. Not thread-safe.
 */
public final class TarWriter {
  private static final int RECORD_BYTES = 20 * Header.BYTES;
  private static final long MAX_OCTAL_TIME = 077777777777L;

  private final OutputStream out;
  private long offset;

  public TarWriter(OutputStream raw, Compression compression) {
    try {
      out = compression.compress(raw);
    } catch (IOException | PosixException e) {
      throw unwritable(e);
    }
  }

  /** Writes a member that has no data. A socket cannot be one: ENOTSUP, and nothing is written. */
  public void add(Bytes name, Metadata metadata) {
    char kind =
        switch (metadata.type()) {
          case REGULAR -> Header.REGULAR;
          case DIRECTORY -> Header.DIRECTORY;
          case SYMLINK -> Header.SYMLINK;
          case FIFO -> Header.FIFO;
          case CHARACTER_DEVICE -> Header.CHARACTER_DEVICE;
          case BLOCK_DEVICE -> Header.BLOCK_DEVICE;
          case SOCKET -> throw new BerthException(Errno.ENOTSUP, "tar cannot hold a socket");
        };
    PaxRecords records = new PaxRecords();
    Header header = Header.of(kind, fit(name, "path", records), 0);
    header.set(Header.LINK, fit(metadata.target(), "linkpath", records));
    writeHeaders(header, records, metadata);
  }

  public void addHardLink(Bytes name, Metadata metadata, Bytes earlier) {
    PaxRecords records = new PaxRecords();
    Header header = Header.of(Header.HARD_LINK, fit(name, "path", records), 0);
    header.set(Header.LINK, fit(earlier, "linkpath", records));
    writeHeaders(header, records, metadata);
  }

  /**
   * Writes a regular file.
   *
   * @param layout where its holes are, in whole sectors; only {@code bytes} is read
   */
  public void addFile(Bytes name, Metadata metadata, SparseData layout, Cursor bytes) {
    PaxRecords records = new PaxRecords();
    long size = layout.size();
    if (size == 0 || (layout.nextData(0) == 0 && layout.nextHole(0) >= size)) {
      writeHeaders(Header.of(Header.REGULAR, fit(name, "path", records), size), records, metadata);
    } else {
      records.put(PaxRecords.SPARSE_MAJOR, "1");
      records.put("GNU.sparse.minor", "0");
      records.put(PaxRecords.SPARSE_NAME, name);
      records.put(PaxRecords.SPARSE_REAL_SIZE, Long.toString(size));
      SparseMap map = SparseMap.measure(layout);
      // A reader that knows no sparse files must not put the packed form under the real name.
      Bytes decoy = Bytes.utf8("./GNUSparseFile.0/" + offset);
      writeHeaders(Header.of(Header.REGULAR, decoy, map.memberBytes()), records, metadata);
      write(line(map.regions));
      forEachRegion(layout, (start, length) -> write(line(start).concat(line(length))));
      pad(Header.BYTES);
    }
    bytes.copyRest((position, data, from, length) -> write(data, from, length));
    pad(Header.BYTES);
  }

  /** Writes the end marker and closes the stream. */
  public void finish() {
    write(Bytes.of(new byte[2 * Header.BYTES]));
    pad(RECORD_BYTES);
    try {
      out.close();
    } catch (IOException | PosixException e) {
      throw unwritable(e);
    }
  }

  /** Sends on what has been written, so that a reader sees the member that is cut short. */
  public void abandon() {
    try {
      out.flush();
    } catch (IOException | PosixException e) {
      throw unwritable(e);
    }
  }

  /** The totals of a sparse map, which the header needs before the map is written. */
  private static final class SparseMap {
    long regions;
    long textBytes;
    long dataBytes;

    static SparseMap measure(SparseData layout) {
      SparseMap map = new SparseMap();
      forEachRegion(
          layout,
          (start, length) -> {
            map.regions++;
            map.textBytes += line(start).length() + line(length).length();
            map.dataBytes += length;
          });
      map.textBytes += line(map.regions).length();
      return map;
    }

    long memberBytes() {
      return textBytes + Header.padding(textBytes) + dataBytes;
    }
  }

  /** Gives each start and length, and last an empty region that marks the size. */
  private static void forEachRegion(SparseData layout, BiConsumer<Long, Long> each) {
    for (long start = layout.nextData(0); start < layout.size(); ) {
      long end = layout.nextHole(start);
      each.accept(start, end - start);
      start = layout.nextData(end);
    }
    each.accept(layout.size(), 0L);
  }

  private static Bytes line(long number) {
    return Bytes.utf8(number + "\n");
  }

  /** Provides for a name too long for the header. Pax wants UTF-8; GNU's way takes any bytes. */
  private Bytes fit(Bytes name, String key, PaxRecords records) {
    if (name.length() > Header.NAME.length()) {
      if (name.asUtf8().isPresent()) {
        records.put(key, name);
      } else {
        char kind = key.equals("path") ? Header.GNU_LONG_NAME : Header.GNU_LONG_LINK;
        writeExtension(kind, "././@LongLink", Arrays.copyOf(name.toArray(), name.length() + 1));
      }
    }
    return name;
  }

  private void writeHeaders(Header header, PaxRecords records, Metadata metadata) {
    header.set(Header.MODE, metadata.mode());
    header.set(Header.UID, Integer.toUnsignedLong(metadata.uid()));
    header.set(Header.GID, Integer.toUnsignedLong(metadata.gid()));
    header.set(
        Header.MTIME, Math.max(0, Math.min(metadata.modified().getEpochSecond(), MAX_OCTAL_TIME)));
    header.set(Header.MAJOR, DeviceNumbers.major(metadata.device()));
    header.set(Header.MINOR, DeviceNumbers.minor(metadata.device()));
    records.put("mtime", metadata.modified());
    records.put("atime", metadata.accessed());
    metadata
        .xattrs()
        .forEach(
            (name, value) -> {
              if (name.equals(Metadata.ACCESS_ACL)) {
                records.put(PaxRecords.ACCESS_ACL, AclText.format(value));
              } else if (name.equals(Metadata.DEFAULT_ACL)) {
                records.put(PaxRecords.DEFAULT_ACL, AclText.format(value));
              } else {
                records.putXattr(name, value);
              }
            });
    writeExtension(Header.PAX, "././@PaxHeader", records.format());
    write(header.seal(), 0, Header.BYTES);
  }

  private void writeExtension(char kind, String name, byte[] body) {
    write(Header.of(kind, Bytes.utf8(name), body.length).seal(), 0, Header.BYTES);
    write(body, 0, body.length);
    pad(Header.BYTES);
  }

  private void pad(int unit) {
    int length = Math.floorMod(-offset, unit);
    write(new byte[length], 0, length);
  }

  private void write(Bytes bytes) {
    write(bytes.toArray(), 0, bytes.length());
  }

  private void write(byte[] bytes, int from, int length) {
    try {
      out.write(bytes, from, length);
    } catch (IOException | PosixException e) {
      throw unwritable(e);
    }
    offset += length;
  }

  private static TarException unwritable(Exception e) {
    return new TarException("cannot write the tar stream: " + e.getMessage(), e);
  }
}
