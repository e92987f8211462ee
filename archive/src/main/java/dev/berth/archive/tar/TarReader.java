package dev.berth.archive.tar;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.posix.PosixException;
import dev.berth.archive.tree.Cursor;
import dev.berth.archive.tree.SparseData;
import dev.berth.client.Content;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads the members of a tar stream in bounded memory. A stream that is damaged or cut short fails
 * with EIO. It reads on past an end marker, so joined tar files lose nothing and a compressor's
 * checksum is checked. Not thread-safe.
 */
public final class TarReader implements AutoCloseable {
  private static final int MAX_EXTENSION_BYTES = 4 << 20;
  private static final int MAX_NAME_BYTES = 64 << 10;

  private final InputStream in;
  private final PaxRecords globals = new PaxRecords();
  private long globalBytes;
  private long offset;
  private long nextHeaderOffset;

  /** The block at the start of the stream, until it is used. */
  private @Nullable Header first;

  private Regions regions = new Regions();
  private long size;

  /** Fails with EINVAL at once if the stream is no tar. */
  public TarReader(InputStream raw) {
    try {
      in = Compression.decompress(raw);
      byte[] block = in.readNBytes(Header.BYTES);
      offset = block.length;
      first = new Header(block);
      if (block.length < Header.BYTES || !(first.isIntact() || first.isBlank())) {
        throw new BerthException(
            Errno.EINVAL, "it is neither a directory nor a tar file (plain, gzip, bzip2 or zstd)");
      }
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  /** Moves to the next member, past what is left of this one's data. */
  public Optional<Member> next() {
    try {
      return readMember();
    } catch (IllegalArgumentException e) {
      String reason = Bytes.utf8(String.valueOf(e.getMessage())).toString();
      throw new TarException("the tar stream is damaged before byte " + offset + ": " + reason, e);
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  /** Returns the current member's data, which can be read until {@link #next} is called. */
  public SparseData data() {
    return new MemberData(size, regions, in) {
      @Override
      public void read(long position, byte[] bytes, int length) {
        super.read(position, bytes, length);
        offset += length;
      }
    };
  }

  /** Reads the current member's data into memory, for another thread to use later. */
  public SparseData detachedData() {
    byte[] bytes = new byte[Math.toIntExact(regions.dataBytes())];
    data().read(0, bytes, bytes.length);
    return new MemberData(size, regions, new ByteArrayInputStream(bytes));
  }

  private Optional<Member> readMember() throws IOException {
    PaxRecords records = globals.copy();
    long extensionBytes = 0;
    for (Header header = nextHeader(); header != null; header = nextHeader()) {
      long length = header.number(Header.SIZE);
      switch (header.kind()) {
        case Header.PAX, Header.SOLARIS_PAX -> records.parse(extension(length, extensionBytes));
        case Header.PAX_GLOBAL -> {
          byte[] global = extension(length, globalBytes);
          globalBytes += length;
          globals.parse(global);
          records.parse(global);
        }
        case Header.GNU_LONG_NAME -> records.put("path", longName(length));
        case Header.GNU_LONG_LINK -> records.put("linkpath", longName(length));
        case Header.GNU_VOLUME_LABEL -> expectData(length);
        default -> {
          locateData(header, records);
          Member member = Members.decode(header, records, size);
          if (Math.max(member.name().length(), member.hardLinkTo().map(Bytes::length).orElse(0))
              > MAX_NAME_BYTES) {
            throw new IllegalArgumentException("a path has over " + MAX_NAME_BYTES + " bytes");
          }
          return Optional.of(member);
        }
      }
      extensionBytes += length;
    }
    return Optional.empty();
  }

  private @Nullable Header nextHeader() throws IOException {
    Header header = first;
    first = null;
    if (header == null) {
      discard(nextHeaderOffset - offset);
      header = new Header(readFully(Header.BYTES));
    }
    while (header.isBlank()) {
      byte[] block = in.readNBytes(Header.BYTES);
      offset += block.length;
      header = new Header(Arrays.copyOf(block, Header.BYTES));
      if (block.length < Header.BYTES && header.isBlank()) {
        return null;
      }
    }
    if (!header.isIntact()) {
      throw new IllegalArgumentException("a header has the wrong checksum");
    }
    return header;
  }

  private byte[] extension(long length, long soFar) throws IOException {
    if (length > MAX_EXTENSION_BYTES - soFar) {
      throw new IllegalArgumentException("a header has over " + MAX_EXTENSION_BYTES + " bytes");
    }
    expectData(length);
    return readFully((int) length);
  }

  private Bytes longName(long length) throws IOException {
    byte[] name = extension(length, 0);
    int end = 0;
    while (end < name.length && name[end] != 0) {
      end++;
    }
    return Bytes.of(name, 0, end);
  }

  private void expectData(long length) {
    if (length < 0 || length > Content.MAX_BYTES) {
      throw new IllegalArgumentException("a member cannot have " + length + " bytes");
    }
    nextHeaderOffset = offset + length + Header.padding(length);
  }

  /** Finds the member's size and regions, in any of GNU's four sparse formats or in none. */
  private void locateData(Header header, PaxRecords records) throws IOException {
    regions = new Regions();
    if (header.kind() == Header.GNU_SPARSE) {
      readOldSparseMap(header);
    }
    boolean bare = header.kind() == Header.HARD_LINK || header.kind() == Header.DIRECTORY;
    long stored = bare ? 0 : records.number("size").orElse(header.number(Header.SIZE));
    expectData(stored);
    long dataEnd = offset + stored;
    Optional<Long> realSize =
        records.number(PaxRecords.SPARSE_REAL_SIZE).or(() -> records.number("GNU.sparse.size"));
    if (header.kind() == Header.GNU_SPARSE) {
      size = header.number(Header.GNU_REAL_SIZE);
    } else if (realSize.isEmpty()) {
      size = stored;
      regions.add(0, stored);
    } else if (records.text(PaxRecords.SPARSE_MAJOR).equals(Optional.of("1"))) {
      size = realSize.get();
      for (long count = readDecimalLine(); count > 0; count--) {
        regions.add(readDecimalLine(), readDecimalLine());
      }
      discard(Header.padding(offset));
    } else {
      size = realSize.get();
      long[] numbers =
          records.text(PaxRecords.SPARSE_MAP).stream()
              .flatMap(Pattern.compile(",")::splitAsStream)
              .mapToLong(Long::parseLong)
              .toArray();
      for (int i = 0; i + 1 < numbers.length; i += 2) {
        regions.add(numbers[i], numbers[i + 1]);
      }
    }
    if (regions.dataBytes() != dataEnd - offset
        || regions.end() > size
        || size > Content.MAX_BYTES) {
      throw new IllegalArgumentException("a sparse map does not fit its member");
    }
  }

  /** Four regions lie in the header, and 21 in each block that a flag after them announces. */
  private void readOldSparseMap(Header header) throws IOException {
    Header block = header;
    int at = 386;
    for (int count = 4; ; count = 21) {
      for (int i = 0; i < count; i++, at += 24) {
        regions.add(
            block.number(new Header.Field(at, 12)), block.number(new Header.Field(at + 12, 12)));
      }
      if (!block.flag(at)) {
        return;
      }
      block = new Header(readFully(Header.BYTES));
      at = 0;
    }
  }

  private long readDecimalLine() throws IOException {
    StringBuilder digits = new StringBuilder();
    for (byte next = readFully(1)[0];
        next != '\n' && digits.length() < 32;
        next = readFully(1)[0]) {
      digits.append((char) next);
    }
    return Long.parseLong(digits.toString());
  }

  /** Reads, because skipping fails on a pipe and passes the end of a file without a word. */
  private void discard(long length) throws IOException {
    for (long left = length; left > 0; ) {
      left -= readFully((int) Math.min(left, Cursor.RUN_BYTES)).length;
    }
  }

  private byte[] readFully(int length) throws IOException {
    byte[] bytes = new byte[length];
    readFully(in, bytes, length);
    offset += length;
    return bytes;
  }

  private static void readFully(InputStream from, byte[] bytes, int length) throws IOException {
    try {
      if (from.readNBytes(bytes, 0, length) < length) {
        throw new EOFException();
      }
    } catch (PosixException e) {
      throw new IOException(e.getMessage(), e);
    }
  }

  private static TarException unreadable(IOException e) {
    return new TarException(
        e instanceof EOFException
            ? "the tar stream is cut short; archive it again from a complete copy"
            : "cannot read the tar stream: " + e.getMessage(),
        e);
  }

  @Override
  public void close() {
    try {
      in.close();
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  /** A member's regions follow one another in the stream, so reading needs no position. */
  private static class MemberData implements SparseData {
    private final long size;
    private final Regions regions;
    private final InputStream stream;

    MemberData(long size, Regions regions, InputStream stream) {
      this.size = size;
      this.regions = regions;
      this.stream = stream;
    }

    @Override
    public long size() {
      return size;
    }

    @Override
    public long nextData(long offset) {
      return regions.nextData(offset);
    }

    @Override
    public long nextHole(long offset) {
      return regions.nextHole(offset);
    }

    @Override
    public void read(long position, byte[] bytes, int length) {
      try {
        readFully(stream, bytes, length);
      } catch (IOException e) {
        throw unreadable(e);
      }
    }
  }
}
