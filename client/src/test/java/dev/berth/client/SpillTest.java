package dev.berth.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.net.TcpNetwork;
import dev.berth.client.node.Opener;
import dev.berth.client.node.Platform;
import dev.berth.client.node.Tuning;
import dev.berth.client.serving.Counter;
import dev.berth.client.serving.ServedVolume;
import dev.berth.client.sim.Cluster;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.SystemScheduler;
import dev.berth.prt.store.MemoryStore;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** Bursts of several times the write budget, on real threads, while the store takes no data. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class SpillTest {
  private static final int MIB = 1 << 20;
  private static final Tuning TUNING = Tuning.standard(8 * MIB);

  private final HeldStore store = new HeldStore(new MemoryStore(ForkJoinPool.commonPool()));
  private VolumeOptions options = Cluster.OPTIONS.withLeasePeriod(Duration.ofSeconds(2));
  @TempDir Path cache;

  @Test
  void aBurstIsReadableAtOnceAndDurableOnlyInTheStore() throws IOException {
    Cluster.createEncrypted(store, new SystemScheduler(), "secret");
    options = options.withPassphrase("secret");
    byte[] burst = noise(8 * MIB);
    try (ServedVolume volume = openWithCache()) {
      store.gate = new CompletableFuture<>();
      write(volume, "burst", burst);
      assertThat(count(volume, Counter.SPILLED_BYTES)).isGreaterThan(4 * MIB);
      assertThat(count(volume, Counter.WRITE_BUFFER_BYTES)).isLessThan(4 * MIB);
      assertHolds(volume, "burst", burst);
      try (Stream<Path> named = Files.walk(cache)) {
        assertThat(named).as("what a kill would leave").noneMatch(SpillTest::isSpill);
      }

      CompletableFuture<Void> synced = inBackground(volume::sync);
      try (ServedVolume after = open(options.withReadOnly(true))) {
        assertThat(after.fileSystem(Credentials.ROOT).entries(root(after))).isEmpty();
      }
      assertThat(synced).isNotDone();
      store.gate.complete(null);
      synced.join();
      try (ServedVolume after = open(options.withReadOnly(true))) {
        assertHolds(after, "burst", burst);
      }
      await(() -> count(volume, Counter.SPILLED_BYTES) == 0);
    }
  }

  @Test
  void aFullDiskHoldsWritersBackAndAnOutageLosesNothing() throws IOException {
    byte[] burst = noise(14 * MIB);
    try (ServedVolume volume = openWithCache()) {
      store.gate = new CompletableFuture<>();
      write(volume, "early", Arrays.copyOf(burst, 3 * MIB));
      CompletableFuture<Void> writer = inBackground(() -> write(volume, "late", burst));
      await(
          () ->
              count(volume, Counter.SPILLED_BYTES) > 7 * MIB
                  && count(volume, Counter.WRITE_BUFFER_BYTES) > TUNING.budget().writeBytes());
      assertThat(writer).isNotDone();
      assertThat(count(volume, Counter.SPILLED_BYTES)).isLessThanOrEqualTo(8 * MIB);

      store.gate.completeExceptionally(new BerthException(Errno.EIO, "the store is down"));
      assertThatThrownBy(writer::join).hasMessageContaining("the store is down");
      assertThatThrownBy(volume::sync).hasMessageContaining("the store is down");
      store.gate = Futures.done();
      write(volume, "late", burst);
    }
    try (ServedVolume after = open(options)) {
      assertHolds(after, "early", Arrays.copyOf(burst, 3 * MIB));
      assertHolds(after, "late", burst);
    }
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void aDamagedSpillStopsTheNodeAndIsNeverCommitted() throws IOException {
    ServedVolume volume = openWithCache();
    write(volume, "synced", noise(100));
    volume.sync();
    try (ServedVolume other = open(options)) {
      store.gate = new CompletableFuture<>();
      write(volume, "burst", noise(6 * MIB));
      for (Path descriptor : spillFiles()) {
        try (RandomAccessFile file = new RandomAccessFile(descriptor.toFile(), "rw")) {
          file.write(new byte[100]);
        }
      }
      assertThatThrownBy(() -> assertHolds(volume, "burst", noise(6 * MIB)))
          .hasMessageContainingAll("spilled to " + cache, "came back changed");

      store.gate.complete(null);
      for (Runnable next :
          List.<Runnable>of(volume::sync, () -> write(volume, "more", noise(1)), volume::close)) {
        assertThatThrownBy(next::run).hasMessageContaining("not synced are lost");
      }
      assertThat(other.fileSystem(Credentials.ROOT).entries(root(other)))
          .map(entry -> entry.name().toString())
          .containsExactly("synced");
      write(other, "more", noise(1));
    }
  }

  private ServedVolume openWithCache() {
    return open(options.withCacheDirectory(cache).withCacheBytes(16 * MIB));
  }

  private ServedVolume open(VolumeOptions its) {
    return Opener.open(
        its,
        new Platform(
            store,
            new SystemScheduler(),
            TcpNetwork.factory("127.0.0.1", Optional.empty()),
            "test"),
        TUNING);
  }

  private static void write(ServedVolume volume, String name, byte[] bytes) {
    FileSystem fs = volume.fileSystem(Credentials.ROOT);
    try (ContentWriter writer = fs.newContent(ContentWriter.Urgency.BULK)) {
      writer.write(bytes);
      NewFile file = new NewFile.Regular(writer.content());
      fs.create(fs.root(), Name.of(name), file, Attributes.NONE, Expect.ANY);
    }
  }

  private static void assertHolds(ServedVolume volume, String name, byte[] bytes)
      throws IOException {
    FileSystem fs = volume.fileSystem(Credentials.ROOT);
    byte[] read = fs.content(fs.resolve(VolumePath.of(name))).stream().readAllBytes();
    assertThat(Arrays.mismatch(read, bytes)).isEqualTo(-1);
  }

  private static FileId root(ServedVolume volume) {
    return volume.fileSystem(Credentials.ROOT).root();
  }

  private static long count(ServedVolume volume, Counter counter) {
    return volume.counters().get(counter);
  }

  private static byte[] noise(int length) {
    byte[] bytes = new byte[length];
    new Random(1).nextBytes(bytes);
    return bytes;
  }

  private static CompletableFuture<Void> inBackground(Runnable task) {
    return CompletableFuture.runAsync(task, it -> new Thread(it).start());
  }

  private static void await(BooleanSupplier condition) {
    while (!condition.getAsBoolean() && !Thread.currentThread().isInterrupted()) {
      LockSupport.parkNanos(1_000_000);
    }
  }

  private static boolean isSpill(Path file) {
    return file.getFileName().toString().startsWith("spill-");
  }

  /** The files have no names, but this process has their descriptors. */
  private List<Path> spillFiles() throws IOException {
    List<Path> found = new ArrayList<>();
    try (Stream<Path> descriptors = Files.list(Path.of("/proc/self/fd"))) {
      for (Path descriptor : descriptors.toList()) {
        try {
          Path target = Files.readSymbolicLink(descriptor);
          if (target.startsWith(cache.toRealPath()) && isSpill(target)) {
            found.add(descriptor);
          }
        } catch (IOException closedMeanwhile) {
          // It was the listing's own, or another thread's.
        }
      }
    }
    return found;
  }
}
