package dev.berth.prt.format;

import static dev.berth.prt.crypto.Encryption.NONE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;

class BlockTest {
  private static final byte[] TEXT = "all work and no play ".repeat(20).getBytes(UTF_8);

  private static byte[] stored(byte[] raw) {
    return Block.of(NONE, raw, 0, raw.length).place("d/1", 100);
  }

  @Test
  void compressesOnlyWhereThatHelps() {
    byte[] noise = new byte[1000];
    new Random(1).nextBytes(noise);
    assertThat(stored(TEXT).length).isLessThan(TEXT.length / 4);
    assertThat(stored(noise)).hasSize(noise.length + 13);
    assertThat(Block.open(NONE, stored(TEXT), "d/1", 100)).isEqualTo(TEXT);
    assertThat(Block.open(NONE, stored(noise), "d/1", 100)).isEqualTo(noise);
  }

  @Test
  void aBlockWhoseLengthIsTestedFirstComesBackWhole() {
    byte[] large = new byte[17 << 20];
    large[large.length - 1] = 1;
    assertThat(Arrays.mismatch(Block.open(NONE, stored(large), "d/1", 100), large)).isEqualTo(-1);
  }

  @Test
  void everyFlippedBitIsDamage() {
    for (int bit = 0; bit < stored(TEXT).length * 8; bit++) {
      byte[] damaged = stored(TEXT);
      damaged[bit / 8] ^= (byte) (1 << bit % 8);
      assertDamaged(damaged, "d/1", 100);
    }
  }

  @Test
  void everyTruncationIsDamage() {
    for (int length = 0; length < stored(TEXT).length; length++) {
      assertDamaged(Arrays.copyOf(stored(TEXT), length), "d/1", 100);
    }
  }

  @Test
  void theRightBytesAtTheWrongAddressAreDamage() {
    assertDamaged(stored(TEXT), "d/2", 100);
    assertDamaged(stored(TEXT), "d/1", 101);
  }

  @Test
  void blocksCopiedIntoAnotherObjectKeepTheirAddresses() {
    byte[] other = Block.of(NONE, TEXT, 0, 5).place("d/7", 0);
    byte[] repacked = Bytes.of(other).concat(Bytes.of(stored(TEXT))).toArray();
    int second = Block.storedBytes(repacked, "d/9");
    assertThat(Block.open(NONE, Arrays.copyOfRange(repacked, second, repacked.length), "d/1", 100))
        .isEqualTo(TEXT);
  }

  @Test
  void anObjectOfANewerVersionIsRefusedByName() {
    byte[] object = new Encoder().u8('J').u8(2).toBlock(NONE).place("j/1", 0);
    assertThatThrownBy(() -> Kind.SEGMENT.open(NONE, object, "j/1"))
        .hasMessage("object j/1 has format version 2; use a newer Berth");
  }

  private static void assertDamaged(byte[] stored, String key, long offset) {
    assertThatThrownBy(() -> Block.open(NONE, stored, key, offset))
        .isInstanceOfSatisfying(
            BerthException.class, e -> assertThat(e.errno()).isEqualTo(Errno.EBADMSG))
        .hasMessageContaining(key);
  }
}
