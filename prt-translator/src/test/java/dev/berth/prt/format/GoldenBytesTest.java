package dev.berth.prt.format;

import static dev.berth.prt.crypto.Encryption.NONE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.prt.data.BlockAddress;
import dev.berth.prt.data.Extent;
import dev.berth.prt.data.ExtentList;
import dev.berth.prt.store.MemoryStore;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The bytes of docs/format.md. A change here is a change of the stored format. */
class GoldenBytesTest {
  private static String hex(Encoder out) {
    return HexFormat.of().formatHex(out.toBytes().toArray());
  }

  @Test
  void primitives() {
    assertThat(hex(new Encoder().number(300).u64(1).text("é").time(Instant.ofEpochSecond(-1, 5))))
        .isEqualTo("ac02" + "0000000000000001" + "02c3a9" + "0105");
  }

  @Test
  void block() {
    assertThat(Block.of(NONE, "hi".getBytes(UTF_8), 0, 2).place("d/1", 7))
        .asHexString()
        .isEqualToIgnoringCase("00" + "00000002" + "00000002" + "6869" + "e61a827a");
  }

  @Test
  void keys() {
    DirectoryId directory = new DirectoryId(new ObjectId(2, 10), 3);
    assertThat(
            new NumberedLog(
                    new MemoryStore(Runnable::run),
                    Keys.journal(Keys.LIVE, directory),
                    Kind.SEGMENT)
                .key(1))
        .isEqualTo("j/live/0000000000000002000000000000000a-00000003/0/fffffffffffffffe");
  }

  @Test
  void volumeHeader() {
    assertThat(new VolumeHeader("0".repeat(32), Instant.EPOCH, "bucket", false).toBytes())
        .asString(UTF_8)
        .isEqualTo(
            """
            berth volume
            format 1
            id 00000000000000000000000000000000
            created 1970-01-01T00:00:00Z
            leases bucket
            features
            crc32c cfd92e9b
            """);
  }

  @Test
  void extents() {
    BlockAddress address = new BlockAddress(new ObjectId(1, 2), 3, 4);
    ExtentList list =
        new ExtentList(
            100,
            List.of(
                new Extent(0, 5, new Extent.Stored(address), 6),
                new Extent(7, 1, new Extent.Inline(Bytes.utf8("x")), 0),
                new Extent(8, 9, new Extent.Page(address, 1, 10, 11), 2)));
    Encoder out = new Encoder();
    list.write(out);
    assertThat(hex(out))
        .isEqualTo("6403" + "0005060001020304" + "070100010178" + "0809020201020304010a0b");
    assertThat(ExtentList.read(new Decoder(out.toBytes(), "golden"))).isEqualTo(list);
  }
}
