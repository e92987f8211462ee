package dev.berth.metatable;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.prt.crypto.Encryption;
import dev.berth.prt.data.RangeCache;
import dev.berth.prt.format.Block;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.store.CountingStore;
import dev.berth.prt.store.MemoryStore;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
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
    builder.add(directory(0), new Row(Bytes.utf8("eb"), Bytes.utf8("1")));
    builder.add(directory(0), new Row(Bytes.utf8("ec"), Bytes.EMPTY));
    List<byte[]> blocks = builder.finish(TABLE);
    assertThat(Block.open(Encryption.NONE, blocks.get(0), Keys.table(TABLE), 0))
        .asHexString()
        .isEqualToIgnoringCase(
            "4501"
                + "02"
                + "0d0068"
                + words(4, 1, 5, 1, 5, 4, 5, 5, 1, 4, 1, 5, 5)
                + "070000"
                + "00050101006563"
                + "1a");
    assertThat(Block.open(Encryption.NONE, blocks.get(1), Keys.table(TABLE), blocks.get(0).length))
        .asHexString()
        .isEqualToIgnoringCase("000501010065620131" + "04016300");
  }

  private static String words(long... words) {
    return LongStream.of(words).mapToObj(HexFormat.of()::toHexDigits).collect(Collectors.joining());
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
    assertThat(RUN.get(new TableKey(directory(0), row(0).key()), readers.get()))
        .isEqualTo(row(0).value());

    long before = store.requests();
    assertThat(RUN.get(new TableKey(directory(2), row(5000).key()), readers.get()))
        .isEqualTo(row(5000).value());
    assertThat(store.requests() - before).isEqualTo(1);
    IntStream.range(0, 1000)
        .forEach(
            i ->
                assertThat(
                        RUN.get(new TableKey(directory(1), row(20 * i + 1).key()), readers.get()))
                    .isNull());
    assertThat(store.requests() - before).isLessThan(30);
  }

  /**
   * Keys that are prefixes of each other, in blocks of a few rows, try the index's short bounds.
   */
  @Test
  void everyKeyIsFoundAndNoOtherWhereverBlocksEnd() {
    SplittableRandom random = new SplittableRandom(1);
    Supplier<Bytes> keys =
        () -> {
          byte[] key = new byte[1 + random.nextInt(7)];
          IntStream.range(0, key.length)
              .forEach(i -> key[i] = (byte) "e/\0\377".charAt(random.nextInt(4)));
          return Bytes.of(key);
        };
    NavigableSet<Bytes> stored = new TreeSet<>(Stream.generate(keys).limit(2000).toList());
    TableBuilder builder = new TableBuilder(Encryption.NONE, 20);
    stored.forEach(key -> builder.add(directory(0), new Row(key, key)));
    objects.put(Keys.table(TABLE), builder.finish(TABLE)).join();
    Supplier<TableReader> readers = coldReaders();
    for (Bytes key : Stream.generate(keys).limit(3000).toList()) {
      assertThat(RUN.get(new TableKey(directory(0), key), readers.get()))
          .isEqualTo(stored.contains(key) ? key : null);
      Row next = RUN.cursor(directory(0), key, readers.get()).peek();
      assertThat(next == null ? null : next.key()).isEqualTo(stored.ceiling(key));
    }
  }

  @Test
  void indexAndFilterTakeUnderThreeBytesForAnEntryOfTwoRows() {
    int entries = 50_000;
    SplittableRandom random = new SplittableRandom(1);
    NavigableMap<Bytes, Bytes> rows = new TreeMap<>();
    for (int i = 0; i < entries; i++) {
      Bytes name = Bytes.utf8(HexFormat.of().toHexDigits(random.nextLong()));
      rows.put(Bytes.utf8("e").concat(name), Bytes.of(new byte[60]));
      rows.put(new Encoder().u8('c').u64(i).toBytes(), name);
    }
    TableBuilder builder = new TableBuilder(Encryption.NONE, TableLayout.standard(1).blockBytes());
    rows.forEach((key, value) -> builder.add(directory(0), new Row(key, value)));
    objects.put(Keys.table(TABLE), builder.finish(TABLE)).join();

    TableIndex index = coldReaders().get().index(TABLE);
    assertThat(index.rows()).isEqualTo(2L * entries);
    assertThat(index.heapBytes()).isLessThan(3L * entries);
  }
}
