package dev.berth.journal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.prt.format.Kind;
import dev.berth.prt.format.ObjectId;
import java.util.HexFormat;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class SegmentTest {
  @Test
  void goldenBytes() {
    Batch batch = new Batch(Bytes.utf8("c"), Optional.of(new Batch.Checkpoint(6, Bytes.utf8("s"))));
    Segment segment =
        new Segment(
            new Segment.Author(1, 2, 3, false),
            new Segment.Era(8, 6),
            7,
            Optional.of(new ObjectId(4, 5)),
            batch);
    byte[] golden =
        HexFormat.of()
            .parseHex(
                "4a01"
                    + "01"
                    + "0000000000000002"
                    + "0300"
                    + "0806"
                    + "07"
                    + "010405"
                    + "0163"
                    + "01060173");
    assertThat(segment.encode().toBytes().toArray()).isEqualTo(golden);
    assertThat(Segment.read(Kind.SEGMENT.decoder(golden, "golden"))).isEqualTo(segment);
  }
}
