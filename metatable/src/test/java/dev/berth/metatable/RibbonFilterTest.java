package dev.berth.metatable;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class RibbonFilterTest {
  private final SplittableRandom random = new SplittableRandom(1);

  @Test
  void everyMemberPassesAtAnySize() {
    for (int size = 0; size < 30_000; size += 1 + size / 16) {
      long[] hashes = random.longs(size, 0, 4L * size + 1).toArray();
      Encoder out = new Encoder();
      RibbonFilter.of(hashes, 1 + size % 16).write(out);
      RibbonFilter filter = RibbonFilter.read(new Decoder(out.toBytes(), "a filter"));
      assertThat(LongStream.of(hashes).allMatch(filter::mayContain)).as("size %d", size).isTrue();
    }
  }

  @Test
  void eachBitHalvesTheStrangersThatPass() {
    long[] hashes = LongStream.range(0, 20_000).toArray();
    for (int bits : new int[] {1, 7, 13}) {
      RibbonFilter filter = RibbonFilter.of(hashes, bits);
      long passed = LongStream.range(-(200L << bits), 0).filter(filter::mayContain).count();
      assertThat(passed).isBetween(150L, 250L);
    }
  }
}
