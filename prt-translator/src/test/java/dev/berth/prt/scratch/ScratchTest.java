package dev.berth.prt.scratch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.SortedMap;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class ScratchTest {
  @Test
  void mapsThatSpillKeepTheirValuesAndTheVolumesOrder() {
    Random random = new Random(1);
    try (Scratch scratch = new Scratch(100_000)) {
      for (int round = 0; round < 2; round++) {
        SortedMap<Bytes, Bytes> model = new TreeMap<>();
        try (Scratch.SpillMap first = scratch.newMap();
            Scratch.SpillMap second = scratch.newMap()) {
          for (int i = 0; i < 5000; i++) {
            byte[] key = new byte[random.nextInt(6)];
            random.nextBytes(key);
            Bytes value = Bytes.utf8("v" + i);
            model.put(Bytes.of(key), value);
            first.put(Bytes.of(key), value);
            second.put(value, Bytes.EMPTY);
          }
          List<Bytes> keys = new ArrayList<>();
          first.keys().forEachRemaining(keys::add);
          assertThat(keys).isEqualTo(List.copyOf(model.keySet()));
          model.forEach((key, value) -> assertThat(first.get(key)).contains(value));
          assertThat(second.get(Bytes.utf8("v4999"))).isPresent();
          assertThat(second.get(Bytes.utf8("v5000"))).isEmpty();
        }
      }
    }
  }
}
