package dev.berth.metatable;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.prt.format.Decoder;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MemoryTableTest {
  @ParameterizedTest(name = "seed {0}")
  @ValueSource(longs = {1, 2, 3, 4, 5, 6})
  void agreesWithASortedMapThroughGrowthAndOverwrites(long seed) {
    Random random = new Random(seed);
    int keys = 1 << (2 * seed);
    MemoryTable table = new MemoryTable();
    NavigableMap<Bytes, Bytes> model = new TreeMap<>();
    for (int step = 0; step < 3000; step++) {
      MemoryTable target = random.nextBoolean() ? table : new MemoryTable();
      for (int i = random.nextInt(5); i > 0; i--) {
        Bytes key = key(random.nextInt(keys));
        byte[] value = new byte[random.nextInt(3) * random.nextInt(200)];
        random.nextBytes(value);
        target.put(key, Bytes.of(value));
        model.put(key, Bytes.of(value));
      }
      if (target != table) {
        table.putAll(target);
      }
      Bytes asked = key(random.nextInt(keys));
      assertThat(table.get(asked)).isEqualTo(model.get(asked));
      if (step % 1000 == 999) {
        assertThat(rowsFrom(asked, table)).containsExactlyEntriesOf(model.tailMap(asked));
      }
    }

    MemoryTable replayed = new MemoryTable();
    replayed.replay(new Decoder(table.encode(), "test"));
    assertThat(rowsFrom(Bytes.EMPTY, replayed)).containsExactlyEntriesOf(model);
    assertThat(table.deletions()).isEqualTo(model.values().stream().filter(Bytes::isEmpty).count());
    assertThat(table.bytes()).as("replaced rows are freed").isLessThan(2048L + 600L * keys);
  }

  private static Bytes key(int number) {
    return Bytes.utf8("e".repeat(number % 3) + number);
  }

  private static Map<Bytes, Bytes> rowsFrom(Bytes from, MemoryTable table) {
    Map<Bytes, Bytes> rows = new LinkedHashMap<>();
    for (Cursor cursor = table.cursor(from); cursor.peek() != null; cursor.advance()) {
      rows.put(cursor.peek().key(), cursor.peek().value());
    }
    return rows;
  }
}
