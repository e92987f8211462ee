package dev.berth.metatable;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.prt.crypto.Encryption;
import dev.berth.prt.data.RangeCache;
import dev.berth.prt.format.Block;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.store.CountingStore;
import dev.berth.prt.store.MemoryStore;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class TableTest {
  private static final ObjectId TABLE = new ObjectId(1, 1);
  private static final Run RUN = new Run(0, 0, List.of(new Run.Part(Bytes.EMPTY, TABLE)));

  private final MemoryStore objects = new MemoryStore(Runnable::run);
  private final CountingStore store = new CountingStore(objects);

  private static Bytes directory(int index) {
    return new DirectoryId(TABLE, index).toBytes();
  }

  private static Row row(int number) {
    return new Row(
        Bytes.utf8(String.format(Locale.ROOT, "key%05d", number)), Bytes.utf8("value " + number));
  }

  /** Stores three directories with the even keys below 20,000. */
  private void storeTable() {
    TableBuilder builder = new TableBuilder(Encryption.NONE, 1000);
    IntStream.range(0, 3)
        .forEach(
            index ->
                IntStream.range(0, 10_000).forEach(i -> builder.add(directory(index), row(2 * i))));
    objects.put(Keys.table(TABLE), builder.finish(TABLE)).join();
  }

  /** Returns a reader that caches indexes, and next to nothing else. */
  private Supplier<TableReader> coldReaders() {
    Tables tables =
        new Tables(
            store,
            new RangeCache(store, 4096, 1),
            TableLayout.standard(1 << 20),
            1,
            id -> completedFuture(false));
    return () -> new TableReader(tables);
  }

  @Test
  void goldenBytes() {
    TableBuilder builder = new TableBuilder(Encryption.NONE, 1000);
    builder.add(directory(0), new Row(Bytes.utf8("ab"), Bytes.utf8("1")));
    builder.add(directory(0), new Row(Bytes.utf8("ac"), Bytes.EMPTY));
    List<byte[]> blocks = builder.finish(TABLE);
    assertThat(Block.open(Encryption.NONE, blocks.get(0), Keys.table(TABLE), 0))
        .asHexString()
        .isEqualToIgnoringCase("4501" + "01" + "050101006163" + "1a" + "0a26493200000200200000");
    assertThat(Block.open(Encryption.NONE, blocks.get(1), Keys.table(TABLE), blocks.get(0).length))
        .asHexString()
        .isEqualToIgnoringCase("000501010061620131" + "04016300");
  }

  @Test
  void aCursorSeesOneDirectoryFromAnyKeyOn() {
    storeTable();
    Cursor cursor = RUN.cursor(directory(1), row(9001).key(), coldReaders().get());
    List<Row> rows = new ArrayList<>();
    for (Row row = cursor.peek(); row != null; row = cursor.peek()) {
      rows.add(row);
      cursor.advance();
    }
    assertThat(rows).isEqualTo(IntStream.range(4501, 10_000).mapToObj(i -> row(2 * i)).toList());
  }

  @Test
  void aLookupReadsOneBlockAndAMissSeldomAny() {
    storeTable();
    Supplier<TableReader> readers = coldReaders();
    assertThat(RUN.get(directory(0), row(0).key(), readers.get())).isEqualTo(row(0).value());

    long before = store.requests();
    assertThat(RUN.get(directory(2), row(5000).key(), readers.get())).isEqualTo(row(5000).value());
    assertThat(store.requests() - before).isEqualTo(1);
    IntStream.range(0, 1000)
        .forEach(
            i -> assertThat(RUN.get(directory(1), row(20 * i + 1).key(), readers.get())).isNull());
    assertThat(store.requests() - before).isLessThan(30);
  }
}
