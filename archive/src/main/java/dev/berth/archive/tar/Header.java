package dev.berth.archive.tar;

import dev.berth.Bytes;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.compress.archivers.tar.TarUtils;

/** One 512-byte header block. */
final class Header {
  static final int BYTES = 512;

  /** Where a value lies in the block. */
  record Field(int offset, int length) {}

  static final Field NAME = new Field(0, 100);
  static final Field MODE = new Field(100, 8);
  static final Field UID = new Field(108, 8);
  static final Field GID = new Field(116, 8);
  static final Field SIZE = new Field(124, 12);
  static final Field MTIME = new Field(136, 12);
  static final Field LINK = new Field(157, 100);
  static final Field MAJOR = new Field(329, 8);
  static final Field MINOR = new Field(337, 8);
  static final Field GNU_REAL_SIZE = new Field(483, 12);
  private static final Field CHECKSUM = new Field(148, 8);
  private static final Field MAGIC = new Field(257, 8);
  private static final Field PREFIX = new Field(345, 155);
  private static final int KIND_OFFSET = 156;

  static final char REGULAR = '0';
  static final char HARD_LINK = '1';
  static final char SYMLINK = '2';
  static final char CHARACTER_DEVICE = '3';
  static final char BLOCK_DEVICE = '4';
  static final char DIRECTORY = '5';
  static final char FIFO = '6';
  static final char CONTIGUOUS = '7';
  static final char PAX = 'x';
  static final char PAX_GLOBAL = 'g';
  static final char SOLARIS_PAX = 'X';
  static final char GNU_DUMPED_DIRECTORY = 'D';
  static final char GNU_LONG_LINK = 'K';
  static final char GNU_LONG_NAME = 'L';
  static final char GNU_SPARSE = 'S';
  static final char GNU_VOLUME_LABEL = 'V';

  private static final Bytes USTAR = Bytes.utf8("ustar");

  private final byte[] block;

  Header(byte[] block) {
    this.block = block;
  }

  /** Starts a ustar header. A name that does not fit is cut short. */
  static Header of(char kind, Bytes name, long size) {
    Header header = new Header(new byte[BYTES]);
    header.block[KIND_OFFSET] = (byte) kind;
    header.set(MAGIC, USTAR.concat(Bytes.of(new byte[] {0, '0', '0'})));
    for (Field field : List.of(MODE, UID, GID, MTIME, MAJOR, MINOR)) {
      header.set(field, 0);
    }
    header.set(NAME, name);
    header.set(SIZE, size);
    return header;
  }

  /** Returns how many zeros follow data of this length. */
  static int padding(long length) {
    return (int) (-length & (BYTES - 1));
  }

  boolean isBlank() {
    return Arrays.equals(block, new byte[BYTES]);
  }

  boolean isIntact() {
    try {
      return TarUtils.verifyCheckSum(block);
    } catch (IllegalArgumentException notOctal) {
      return false;
    }
  }

  char kind() {
    return block[KIND_OFFSET] == 0 ? REGULAR : (char) (block[KIND_OFFSET] & 0xff);
  }

  Bytes name() {
    Bytes prefix = text(MAGIC).equals(USTAR) ? text(PREFIX) : Bytes.EMPTY;
    return prefix.isEmpty() ? text(NAME) : prefix.concat(Bytes.utf8("/")).concat(text(NAME));
  }

  Bytes text(Field field) {
    return Bytes.of(block, field.offset, field.offset + field.length).split('\0').get(0);
  }

  /** Reads octal, or GNU's base 256. */
  long number(Field field) {
    return TarUtils.parseOctalOrBinary(block, field.offset, field.length);
  }

  boolean flag(int offset) {
    return block[offset] != 0;
  }

  void set(Field field, Bytes text) {
    text.slice(0, Math.min(text.length(), field.length)).copyTo(block, field.offset);
  }

  void set(Field field, long number) {
    TarUtils.formatLongOctalOrBinaryBytes(number, block, field.offset, field.length);
  }

  /** Adds the checksum and returns the block. */
  byte[] seal() {
    Arrays.fill(block, CHECKSUM.offset, CHECKSUM.offset + CHECKSUM.length, (byte) ' ');
    TarUtils.formatCheckSumOctalBytes(
        TarUtils.computeCheckSum(block), block, CHECKSUM.offset, CHECKSUM.length);
    return block;
  }
}
