package dev.berth.lease;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.prt.format.Kind;
import java.time.Duration;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;

class NoticeTest {
  @Test
  void goldenBytes() {
    Notice notice =
        new Notice(
            Notice.Type.RELEASE,
            new Peer(1, "a", "d"),
            Duration.ofMillis(100),
            2,
            3,
            Bytes.utf8("b"));
    byte[] golden =
        HexFormat.of()
            .parseHex(
                "4d01"
                    + "52"
                    + "000000000000000101610164"
                    + "64"
                    + "02"
                    + "0000000000000003"
                    + "0162");
    assertThat(notice.encode().toBytes().toArray()).isEqualTo(golden);
    assertThat(Notice.read(Kind.MANAGER.decoder(golden, "golden"))).isEqualTo(notice);
  }
}
