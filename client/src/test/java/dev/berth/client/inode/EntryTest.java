package dev.berth.client.inode;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.client.FileType;
import dev.berth.client.serving.Retention;
import dev.berth.prt.data.ExtentList;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.ObjectId;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class EntryTest {
  private static final InodeId ID = new InodeId(9, new DirectoryId(new ObjectId(1, 2), 3));

  private static void assertGolden(Entry entry, String hex) {
    Encoder out = new Encoder();
    entry.write(out);
    assertThat(out.toBytes().toArray()).asHexString().isEqualToIgnoringCase(hex);
    assertThat(Entry.read(new Decoder(out.toBytes(), "golden"))).isEqualTo(entry);
  }

  private static Entry embedded(Body body) {
    Times times =
        new Times(
            Instant.ofEpochSecond(1),
            Instant.ofEpochSecond(2),
            Instant.ofEpochSecond(3),
            Instant.ofEpochSecond(4, 5));
    Notes notes =
        new Notes(
            new TreeMap<>(Map.of(Bytes.utf8("x"), Bytes.utf8("y"))),
            new TreeMap<>(Map.of("k", "v")));
    return new Entry.Embedded(
        new Inode(
            ID,
            body,
            new Protection(-1, 6, 0644),
            1,
            times,
            notes,
            new Standing(
                1, 2, new Retention(Retention.Mode.COMPLIANCE, Instant.ofEpochSecond(3), true))));
  }

  @Test
  void goldenBytes() {
    String rest =
        "ffffffff0f06a403"
            + "01"
            + "0200040006000805"
            + "0101780179"
            + "01016b0176"
            + "0101020206000100";
    assertGolden(
        embedded(new Body.Regular(new ExtentList(7, List.of()), 8)),
        "65" + "09010203" + "2d070008" + rest);
    assertGolden(embedded(new Body.Symlink(Bytes.utf8("t"))), "65" + "09010203" + "6c0174" + rest);
    assertGolden(
        embedded(new Body.Special(FileType.CHARACTER_DEVICE, 5)),
        "65" + "09010203" + "6305" + rest);
    assertGolden(new Entry.Subdirectory(ID), "64" + "09010203");
    assertGolden(new Entry.Link(ID, 10), "68" + "09010203" + "0a");
  }

  @Test
  void goldenBytesOfAnAccountAndOfAPartitionsId() {
    Account account =
        Account.open(5, ID, new Amount(1, 2))
            .counted(4, new Amount(3, 4))
            .posted(6, new Amount(-1, 7));
    Encoder out = new Encoder();
    account.write(out);

    assertThat(HexFormat.of().formatHex(out.toBytes().toArray()))
        .isEqualTo(
            "05" + "09010203" + "0102" + "0304" + "0404" + "0106" + "ffffffffffffffffff01" + "07");
    assertThat(Account.read(new Decoder(out.toBytes(), "golden"))).isEqualTo(account);
    assertThat(HexFormat.of().formatHex(ID.home().withPartition(2).toBytes().toArray()))
        .isEqualTo("0102" + "8380808020");
  }
}
