package dev.berth.prt.data;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.prt.format.CutLog;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.runtime.SeededScheduler;
import dev.berth.prt.sim.SimulatedProcess;
import dev.berth.prt.sim.SimulatedStore;
import dev.berth.prt.sim.SimulatedStore.Fate;
import dev.berth.prt.sim.SimulatedStore.Request;
import dev.berth.prt.store.CountingStore;
import dev.berth.prt.store.MemoryStore;
import dev.berth.prt.store.TransientStoreException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class DataStoreTest {
  private static final int KIB = 1024;
  private static final DataLayout SMALL = new DataLayout(KIB, 256 * KIB, 0, 8, 8);

  private final SeededScheduler world = new SeededScheduler(1);
  private final SimulatedStore store =
      new SimulatedStore(new MemoryStore(Runnable::run), new SimulatedProcess(world));
  private final Random random = new Random(1);
  private final DataStore data = open();

  private DataStore open() {
    Incarnation writer =
        new Incarnation(store, new CutLog(store, world, Duration.ofSeconds(5)), world);
    world.await(writer.claim());
    return new DataStore(
        new PackWriter(
            store, writer, world::execute, SMALL.packBytes(), 1024 * KIB, Optional.empty()),
        new RangeCache(store, 2 * KIB, 2048 * KIB),
        UNMOVED,
        SMALL,
        world);
  }

  @Test
  void smallFilesShareAPackAndAWalkThroughItTakesFewRequests() {
    List<Request> requests = store.record();
    List<byte[]> contents = Stream.generate(() -> noise(500)).limit(450).toList();
    List<ExtentList> files = contents.stream().map(this::write).toList();
    flush();
    assertThat(requests).hasSize(1);

    requests.clear();
    for (int i = 0; i < files.size(); i++) {
      assertThat(read(data, files.get(i))).isEqualTo(contents.get(i));
    }
    assertThat(requests).hasSizeLessThan(10);
  }

  @Test
  void aScatteredReadFetchesNothingAhead() {
    List<ExtentList> files = Stream.generate(() -> write(noise(100))).limit(2000).toList();
    flush();
    CountingStore counted = new CountingStore(store);
    DataStore cold =
        new DataStore(
            data.packs(), new RangeCache(counted, 2 * KIB, 2048 * KIB), UNMOVED, SMALL, world);
    read(cold, files.get(0));
    read(cold, files.get(1000));
    assertThat(counted.bytesRead()).isEqualTo(4 * KIB);
  }

  @Test
  void aSequentialReaderFetchesFurtherAndFurtherAhead() {
    byte[] content = noise(2048 * KIB);
    ExtentList file = write(content);
    flush();
    List<Request> requests = store.record();
    ExtentStream stream = new ExtentStream(data, file, 0, file.size(), 0);
    byte[] seen = new byte[content.length];
    for (int at = 0; at < seen.length; at += KIB) {
      assertThat(stream.read(seen, at, KIB)).isEqualTo(KIB);
    }
    assertThat(seen).isEqualTo(content);
    assertThat(requests).as("requests for 2,048 blocks").hasSizeLessThan(100);
  }

  @Test
  void streamsSideBySideDoNotPushEachOthersReadAheadOut() {
    int partBytes = 2048 * KIB;
    // With no pages of extents, all that is fetched is data.
    DataLayout flat = new DataLayout(4 * KIB, SMALL.packBytes(), 0, 1024, 1024);
    CountingStore counted = new CountingStore(store);
    DataStore cold =
        new DataStore(
            data.packs(), new RangeCache(counted, 2 * KIB, 2048 * KIB), UNMOVED, flat, world);
    byte[] content = noise(partBytes);
    List<ExtentStream> streams = new ArrayList<>();
    for (int i = 0; i < 8; i++) {
      ExtentBuilder file = new ExtentBuilder(cold);
      file.write(content, 0, partBytes);
      streams.add(new ExtentStream(cold, file.content(false), 0, partBytes, partBytes));
    }
    flush();

    byte[] seen = new byte[16 * KIB];
    while (!streams.isEmpty()) {
      ExtentStream stream = streams.get(random.nextInt(streams.size()));
      int at = (int) stream.position();
      assertThat(stream.read(seen, 0, seen.length)).isEqualTo(seen.length);
      assertThat(Arrays.mismatch(seen, 0, seen.length, content, at, at + seen.length))
          .isEqualTo(-1);
      streams.removeIf(each -> each.position() == partBytes);
    }
    assertThat(counted.bytesRead()).isLessThan(8L * partBytes * 11 / 10);
  }

  @Test
  void pagesThatShareAnArrayLeaveTheCacheTogether() {
    world.await(store.put("d/1", List.of(noise(32 * KIB))));
    RangeCache ranges = new RangeCache(store, 2 * KIB, 20 * KIB);
    world.await(ranges.read("d/1", 0, 16 * KIB));
    long eightPages = ranges.usage().weight();

    world.await(store.put("d/2", List.of(noise(32 * KIB))));
    world.await(ranges.read("d/2", 0, 2 * KIB));
    assertThat(ranges.usage().weight()).isEqualTo(eightPages / 8);
  }

  @Test
  void blocksAreReadableBeforeTheyAreStoredAndSurviveAFailedUpload() {
    byte[] content = noise(3 * KIB);
    ExtentList file = write(content);
    store.setRule(request -> Fate.FAILS);
    assertThatThrownBy(this::flush).isInstanceOf(TransientStoreException.class);
    assertThat(read(data, file)).isEqualTo(content);

    store.setRule(request -> Fate.NORMAL);
    flush();
    assertThat(read(open(), file)).isEqualTo(content);
  }

  @Test
  void aWriterStopsAtTheBudgetWhileTheStoreIsDown() {
    store.setRule(request -> Fate.FAILS);
    ExtentBuilder builder = new ExtentBuilder(data);
    assertThatThrownBy(() -> builder.write(noise(4096 * KIB), 0, 4096 * KIB))
        .isInstanceOf(TransientStoreException.class);
    assertThat(builder.size()).isBetween(512L * KIB, 1030L * KIB);
  }

  @Test
  void randomOverwritesKeepTheTreeOfPagesShallow() {
    byte[] expected = noise(200 * KIB);
    ExtentList file = write(expected);
    for (int i = 0; i < 2000; i++) {
      byte[] patch = noise(1 + random.nextInt(50));
      int at = random.nextInt(expected.length - patch.length);
      System.arraycopy(patch, 0, expected, at, patch.length);
      WriteBuffer buffer = data.newBuffer();
      buffer.write(at, patch, 0, patch.length);
      file = file.overwrite(buffer.drain());
      file = data.isLong(file.extents()) ? world.await(data.spill(file)) : file;
    }
    assertThat(read(data, file)).isEqualTo(expected);
    assertThat(file.extents()).hasSizeLessThanOrEqualTo(8).allMatch(extent -> extent.level() <= 6);
  }

  @Test
  void doublingByReferenceReachesEightTebibytesWithoutMovingData() {
    byte[] content = noise(8 * KIB);
    ExtentList file = write(content);
    while (file.size() < 8L << 40) {
      ExtentBuilder doubled = new ExtentBuilder(data);
      doubled.append(file, 0, file.size());
      doubled.append(file, 0, file.size());
      file = doubled.content(false);
    }
    byte[] last = new byte[content.length];
    assertThat(
            new ExtentStream(data, file, file.size() - last.length, file.size(), 0)
                .read(last, 0, last.length))
        .isEqualTo(last.length);
    assertThat(last).isEqualTo(content);
  }

  private byte[] noise(int length) {
    byte[] bytes = new byte[length];
    random.nextBytes(bytes);
    return bytes;
  }

  private ExtentList write(byte[] bytes) {
    ExtentBuilder builder = new ExtentBuilder(data);
    builder.write(bytes, 0, bytes.length);
    return builder.content(false);
  }

  private void flush() {
    world.await(data.packs().flush(data.packs().ticket()));
  }

  private static byte[] read(DataStore from, ExtentList file) {
    byte[] bytes = new byte[(int) file.size()];
    assertThat(
            new ExtentStream(from, file, 0, file.size(), file.size()).read(bytes, 0, bytes.length))
        .isEqualTo(bytes.length);
    return bytes;
  }

  private static final Relocations UNMOVED =
      new Relocations() {
        @Override
        public BlockAddress known(BlockAddress address) {
          return address;
        }

        @Override
        public CompletableFuture<Optional<BlockAddress>> find(
            BlockAddress address, BlockAddress missedAt) {
          return completedFuture(Optional.empty());
        }
      };
}
