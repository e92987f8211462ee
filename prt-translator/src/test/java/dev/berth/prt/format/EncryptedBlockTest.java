package dev.berth.prt.format;

import static dev.berth.prt.crypto.Encryption.NONE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.prt.crypto.Encryption;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.store.MemoryStore;
import dev.berth.prt.store.ObjectStore;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;

/** What the checksum cannot catch: changes by one who can compute it. */
class EncryptedBlockTest {
  static final Encryption KEY =
      Encryption.under(
          HexFormat.of()
              .parseHex("000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f"));

  private static final byte[] TEXT = "secret ".repeat(40).getBytes(UTF_8);

  private final ObjectStore store = new EncryptedStore(new MemoryStore(Runnable::run), KEY);

  private static byte[] stored(Encryption encryption) {
    return Block.of(encryption, TEXT, 0, TEXT.length).place("d/1", 100);
  }

  /** These bytes were made from docs/format.md with OpenSSL. */
  @Test
  void goldenBytes() {
    String golden =
        "020000000000000027"
            + "55".repeat(16)
            + "0dc4f606af7bdd"
            + "0ce776370cf73f3bc21fc78968d4ed95"
            + "f3a156a1";
    assertThat(Block.open(KEY, HexFormat.of().parseHex(golden), "d/1", 7))
        .asString(UTF_8)
        .isEqualTo("hi");
  }

  @Test
  void itIsCompressedFirstAndGrowsByAFixedAmount() {
    assertThat(Block.open(KEY, stored(KEY), "d/1", 100)).isEqualTo(TEXT);
    assertThat(stored(KEY)).hasSize(stored(NONE).length + 37).hasSizeLessThan(TEXT.length);
    assertThat(Block.open(KEY, new Encoder().toBlock(KEY).place("d/1", 0), "d/1", 0)).isEmpty();
  }

  @Test
  void theSameBytesForTheSamePlaceNeverShareASalt() {
    Stream<Bytes> salts = Stream.generate(() -> Bytes.of(stored(KEY), 9, 25));
    assertThat(salts.limit(1000)).doesNotHaveDuplicates();
  }

  @Test
  void everyChangedByteIsNoticed() {
    byte[] sound = stored(KEY);
    for (int at = 0; at < sound.length - Integer.BYTES; at++) {
      byte[] changed = sound.clone();
      changed[at] ^= 1;
      assertForged(changed, "d/1", 100, "is damaged");
    }
  }

  @Test
  void aBlockOfAnotherPlaceOrVolumeIsRefused() {
    assertForged(stored(KEY), "d/1", 101, "another volume or place");
    assertForged(stored(KEY), "d/2", 100, "another volume or place");
    assertForged(stored(Encryption.under(new byte[32])), "d/1", 100, "another volume or place");
  }

  @Test
  void plainAndEncryptedBlocksDoNotMix() {
    assertForged(stored(NONE), "d/1", 100, "is not encrypted");
    assertThatThrownBy(() -> Block.open(NONE, stored(KEY), "d/1", 100))
        .hasFieldOrPropertyWithValue("errno", Errno.ENOTSUP)
        .hasMessageContaining("is encrypted, but the volume's header");
    assertThatThrownBy(() -> Futures.join(store.put("d/1", List.of(stored(KEY), stored(NONE)))))
        .hasMessageContaining("was not stored");
    assertThatThrownBy(() -> Futures.join(store.putIfAbsent("d/1", stored(NONE))))
        .hasMessageContaining("was not stored");
    assertThat(store.list("", "", 1).join()).isEmpty();
  }

  @Test
  void aLogKnowsItsOwnRecordThoughTheBytesDiffer() {
    NumberedLog log = new NumberedLog(store, Keys.CUTS, Kind.CUT);
    assertThat(log.append(1, Kind.CUT.encoder().u64(7)).join()).isTrue();
    assertThat(log.append(1, Kind.CUT.encoder().u64(7)).join()).isTrue();
    assertThat(log.append(1, Kind.CUT.encoder().u64(8)).join()).isFalse();
  }

  private static void assertForged(byte[] block, String key, long offset, String message) {
    int end = block.length - Integer.BYTES;
    CRC32C crc = new CRC32C();
    crc.update(block, 0, end);
    crc.update(new Encoder().raw(Bytes.utf8(key)).u64(offset).toBytes().toArray());
    ByteBuffer.wrap(block).putInt(end, (int) crc.getValue());
    assertThatThrownBy(() -> Block.open(KEY, block, key, offset))
        .hasFieldOrPropertyWithValue("errno", Errno.EBADMSG)
        .hasMessageContaining(message)
        .hasMessageNotContaining("checksum");
  }
}
