package dev.berth.archive.tar;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.archive.tree.SparseData;
import dev.berth.fuzz.FuzzTarget;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * The input is a tar stream without its padding: a byte 0xfe fills the block with zeros, and 0xff
 * also gives it a header's checksum. So a change in one block does not shift the next.
 */
class TarFuzzTest extends FuzzTarget {
  private static final char END_OF_DATA = 0xfe;
  private static final char END_OF_HEADER = 0xff;

  @Override
  protected List<byte[]> seeds() {
    String sparse = "1\n512\n3\n" + END_OF_DATA + "abc" + END_OF_DATA;
    return Stream.of(
            member(Header.GNU_LONG_NAME, "long\0") + member(Header.REGULAR, "data"),
            member(Header.GNU_LONG_LINK, "target") + member(Header.SYMLINK, ""),
            pax(
                    "path=d/",
                    "mtime=-1.5",
                    "uid=7",
                    "SCHILY.xattr.user.a=b",
                    "LIBARCHIVE.xattr.user.%41=Yg")
                + member(Header.DIRECTORY, ""),
            pax("SCHILY.acl.access=user::rw-,user:7:r--,group::r--,mask::r--,other::---")
                + member(Header.CHARACTER_DEVICE, ""),
            pax("GNU.sparse.size=900", "GNU.sparse.map=0,2,512,2") + member(Header.REGULAR, "data"),
            pax("GNU.sparse.size=9", "GNU.sparse.offset=5", "GNU.sparse.numbytes=4")
                + member(Header.REGULAR, "data"),
            pax("GNU.sparse.major=1", "GNU.sparse.realsize=900", "GNU.sparse.name=n")
                + header(Header.REGULAR, 515)
                + sparse,
            member(Header.GNU_SPARSE, "") + member(Header.HARD_LINK, ""))
        .map(FuzzTarget::bytes)
        .toList();
  }

  @Override
  protected void parse(byte[] input) {
    try (TarReader reader = new TarReader(new ByteArrayInputStream(inBlocks(input)))) {
      while (reader.next().isPresent()) {
        SparseData data = reader.data();
        byte[] buffer = new byte[Header.BYTES];
        for (long at = data.nextData(0); at < data.size(); ) {
          int length = (int) Math.min(buffer.length, data.nextHole(at) - at);
          assertThat(length).as("the data at %d", at).isPositive();
          data.read(at, buffer, length);
          at = data.nextData(at + length);
        }
      }
    }
  }

  private static byte[] inBlocks(byte[] input) {
    ByteArrayOutputStream tar = new ByteArrayOutputStream();
    int start = 0;
    for (int at = 0; at < input.length; at++) {
      int next = input[at] & 0xff;
      if (next == END_OF_DATA || next == END_OF_HEADER) {
        byte[] block = Arrays.copyOf(Arrays.copyOfRange(input, start, at), Header.BYTES);
        tar.writeBytes(next == END_OF_HEADER ? new Header(block).seal() : block);
        start = at + 1;
      }
    }
    tar.writeBytes(new byte[2 * Header.BYTES]);
    return tar.toByteArray();
  }

  private static String pax(String... records) {
    StringBuilder text = new StringBuilder();
    for (String record : records) {
      text.append("%02d %s\n".formatted(record.length() + 4, record));
    }
    return member(Header.PAX, text.toString());
  }

  private static String member(char kind, String data) {
    return header(kind, data.length()) + (data.isEmpty() ? "" : data + END_OF_DATA);
  }

  private static String header(char kind, int size) {
    Header header = Header.of(kind, Bytes.utf8("name"), size);
    header.set(Header.LINK, Bytes.utf8("link"));
    return text(header.seal()) + END_OF_HEADER;
  }
}
