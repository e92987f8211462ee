package dev.berth.prt.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.Errno;
import dev.berth.prt.crypto.Encryption;
import dev.berth.prt.data.RangeCache;
import dev.berth.prt.format.Block;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.format.Slice;
import dev.berth.prt.store.CountingStore;
import dev.berth.prt.store.MemoryStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalLong;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each {@link #open} stands for a process. */
class DiskCacheTest {
  private static final int PAGE = 32 << 10;
  private static final int MIB = 1 << 20;

  private final AtomicLong seconds = new AtomicLong();
  private final MemoryStore objects =
      new MemoryStore(Runnable::run, () -> Instant.ofEpochSecond(seconds.incrementAndGet()));
  private final CountingStore store = new CountingStore(objects);
  private final Random random = new Random(1);
  @TempDir Path directory;

  @Test
  void whatWasReadSurvivesARestartAndOnlyTheRestIsFetched() {
    byte[] object = put(1, MIB + 100);
    DiskCache first = open();
    first.read(key(1), 30, 2, (page, i) -> {}).join();
    first.close();
    assertThat(fetchedToRead(open(), 1, object)).isEqualTo(object.length - 2 * PAGE);
    assertThat(fetchedToRead(open(), 1, object)).isZero();
  }

  @Test
  void anotherVolumeOrARestoredOneNeverGetsTheseBytes() {
    fetchedToRead(open(), 1, put(1, PAGE));
    byte[] reused = put(1, PAGE);
    assertThat(fetchedToRead(open(), 1, reused)).isEqualTo(PAGE);
    assertThat(fetchedToRead(open("other", OptionalLong.empty()), 1, reused)).isEqualTo(PAGE);
    assertThat(fetchedToRead(open(), 1, reused)).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"flip", "noise", "cut", "swap", "delete"})
  void damageToEveryFileCostsOnlyFetches(String damage) throws IOException {
    byte[] object = put(1, 2 * MIB);
    fetchedToRead(open(), 1, object);
    byte[] first = Files.readAllBytes(files("pages").get(0));
    for (Path file : files("")) {
      byte[] bytes = Files.readAllBytes(file);
      switch (damage) {
        case "flip" -> IntStream.range(0, bytes.length / 5000).forEach(i -> bytes[i * 5000] ^= 1);
        case "noise" -> random.nextBytes(bytes);
        default -> {}
      }
      Files.write(file, damage.equals("cut") ? Arrays.copyOf(bytes, bytes.length / 2) : bytes);
    }
    if (damage.equals("swap")) {
      Files.write(files("pages").get(1), first);
    }
    DiskCache running = open();
    if (damage.equals("delete")) {
      try (Stream<Path> all = Files.walk(directory)) {
        all.sorted(Comparator.reverseOrder()).forEach(path -> path.toFile().delete());
      }
    }
    assertThat(fetchedToRead(running, 1, object)).isPositive();
    assertThat(fetchedToRead(open(), 1, object)).as("once it has healed").isZero();
  }

  @Test
  void bytesThatWereSpoiltOnTheirWayAreReplaced() {
    byte[] block = Block.of(Encryption.NONE, new byte[] {7}, 0, 1).place(key(1), 0);
    objects.put(key(1), List.of(block)).join();
    DiskCache poisoned = open();
    Versions.Version version = poisoned.versions.of(key(1)).join().orElseThrow();
    List<byte[]> spoilt = List.of(new byte[block.length]);
    poisoned.keeper.write(
        poisoned.additions(key(1), version, 0, spoilt.stream().map(Slice::of).toList()), List.of());

    DiskCache cache = open();
    RangeCache ranges = new RangeCache(cache, Encryption.NONE, MIB);
    assertThat(ranges.readBlock(key(1), 0, block.length).join()).containsExactly(7);
    cache.close();
    assertThat(fetchedToRead(open(), 1, block)).isZero();
  }

  @Test
  void theLeastRecentlyUsedGoesEvenAfterACrash() throws IOException {
    List<byte[]> contents = IntStream.range(0, 4).mapToObj(id -> put(id, 5 * MIB)).toList();
    fetchedToRead(open("volume", OptionalLong.of(16 * MIB)), 0, contents.get(0));
    fetchedToRead(open(), 1, contents.get(1));
    Files.delete(root().resolve("index.crc"));
    for (int id : new int[] {2, 0, 3}) {
      fetchedToRead(open(), id, contents.get(id));
    }
    assertThat(cachedBytes()).isBetween(15L * MIB, 16L * MIB);
    assertThat(fetchedToRead(open(), 0, contents.get(0))).isZero();
    assertThat(fetchedToRead(open(), 1, contents.get(1))).isPositive();
  }

  @Test
  void severalAtOnceKeepToOneSize() throws IOException {
    List<byte[]> contents = IntStream.range(0, 4).mapToObj(id -> put(id, 6 * MIB)).toList();
    open("volume", OptionalLong.of(16 * MIB));
    IntStream.range(0, 4).parallel().forEach(id -> fetchedToRead(open(), id, contents.get(id)));
    assertThat(cachedBytes()).isBetween(14L * MIB, 16L * MIB);
  }

  @Test
  @SuppressWarnings("try")
  void aStoppedHolderOfTheLockDelaysNoRead() throws IOException {
    byte[] kept = put(1, PAGE);
    byte[] other = put(2, PAGE);
    fetchedToRead(open(), 1, kept);
    DiskCache cache = open();
    try (IndexLock stopped = IndexLock.take(cache.directory, Duration.ZERO)) {
      assertThat(cache.read(key(1), 0, 1, (page, i) -> {}).join())
          .map(Slice::asArray)
          .containsExactly(kept);
      assertThat(cache.read(key(2), 0, 1, (page, i) -> {}).join())
          .map(Slice::asArray)
          .containsExactly(other);
      assertThat(cache.hits()).isOne();
    }
    cache.close();
  }

  @Test
  void aDirectoryThatCannotBeTrustedIsPassedOver() throws IOException {
    byte[] object = put(1, PAGE);
    fetchedToRead(open(), 1, object);
    Path own = root();
    Files.createSymbolicLink(own, Files.move(own, directory.resolve("elsewhere")));
    assertThat(fetchedToRead(open(), 1, object)).isEqualTo(PAGE);
    assertThatThrownBy(() -> warm(1, 0, PAGE)).hasMessageContaining("not a directory of this user");
  }

  @Test
  void warmingFetchesWhatIsMissingAndRefusesWhatDoesNotFit() {
    open("volume", OptionalLong.of(16 * MIB));
    byte[] object = put(1, 3 * MIB + 5);
    assertThat(warm(1, MIB - 1, 2)).isEqualTo(2 * PAGE);
    assertThat(warm(1, 0, object.length)).isEqualTo(object.length - 2 * PAGE);
    assertThat(warm(1, 0, object.length)).isZero();

    put(2, 16 * MIB);
    long before = store.bytesRead();
    assertThatThrownBy(() -> warm(2, 0, 16 * MIB))
        .hasFieldOrPropertyWithValue("errno", Errno.ENOSPC)
        .hasMessageContainingAll("takes 17 MiB", "room for 16 MiB", "--cache-size");
    assertThat(store.bytesRead()).isEqualTo(before);
    assertThat(fetchedToRead(open(), 1, object)).isZero();
    assertThat(warm(2, 0, 15 * MIB)).as("what fits, by evicting").isEqualTo(15 * MIB);
  }

  private DiskCache open() {
    return open("volume", OptionalLong.empty());
  }

  private DiskCache open(String volume, OptionalLong size) {
    return new DiskCache(
        new CacheDirectory(directory, size), volume, new StorePages(store, PAGE), 8 * MIB);
  }

  private static String key(int id) {
    return Keys.data(new ObjectId(1, id));
  }

  private byte[] put(int id, int length) {
    byte[] bytes = new byte[length];
    random.nextBytes(bytes);
    objects.delete(List.of(key(id))).join();
    objects.put(key(id), List.of(bytes)).join();
    return bytes;
  }

  /** Reads and checks a whole object, ends the process, and returns the bytes that it fetched. */
  private long fetchedToRead(DiskCache cache, int id, byte[] expected) {
    long before = store.bytesRead();
    for (int first = 0; first * PAGE < expected.length; first += 16) {
      int at = first * PAGE;
      for (Slice page : cache.read(key(id), first, 16, (early, i) -> {}).join()) {
        int end = Math.min(expected.length, at + PAGE);
        assertThat(Arrays.mismatch(page.asArray(), Arrays.copyOfRange(expected, at, end)))
            .isEqualTo(-1);
        at = end;
      }
    }
    cache.close();
    return store.bytesRead() - before;
  }

  private long warm(int id, long offset, int length) {
    try (WarmPlan plan = new WarmPlan(open())) {
      assertThat(plan.add(key(id), offset, length)).isTrue();
      return plan.carryOut();
    }
  }

  private Path root() {
    return new CacheDirectory(directory, OptionalLong.empty()).root();
  }

  private List<Path> files(String under) throws IOException {
    try (Stream<Path> all = Files.walk(root().resolve(under))) {
      return all.filter(Files::isRegularFile).sorted().toList();
    }
  }

  private long cachedBytes() throws IOException {
    return files("pages").stream().mapToLong(file -> file.toFile().length()).sum();
  }
}
