package dev.berth.client;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Errno;
import dev.berth.client.FileLock.Mode;
import dev.berth.client.sim.Cluster;
import dev.berth.prt.sim.SimulatedStore;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Advisory locks between nodes, and what becomes of them when nodes fail. */
class LocksTest {
  private static final FileLock ALL = lock(1, Mode.EXCLUSIVE, 0, FileLock.TO_END);

  private final Rig manager = new Rig();
  private final FileId id = manager.write("/d/f", "text").id();
  private final Rig one = joined();
  private final Rig other = joined();
  private final OpenFile mine = open(one);
  private final OpenFile theirs = open(other);

  private Rig joined() {
    manager.fs.sync();
    return manager.join();
  }

  private OpenFile open(Rig rig) {
    return rig.fs.open(id, OpenFile.Access.READ_WRITE);
  }

  private static FileLock lock(long owner, Mode mode, long start, long end) {
    return new FileLock(FileLock.Family.FCNTL, owner, mode, start, end);
  }

  @Test
  void randomLocksAgreeWithATableOfBytes() {
    Random random = new Random(1);
    // For each of two owners on each of two nodes, the mode of each byte.
    Mode[][] table = new Mode[4][12];
    Stream.of(table).forEach(row -> Arrays.fill(row, Mode.NONE));
    for (int step = 0; step < 1500; step++) {
      int who = random.nextInt(4);
      int start = random.nextInt(12);
      int end = random.nextInt(start, 12) + 1;
      Mode mode = List.of(Mode.NONE, Mode.NONE, Mode.SHARED, Mode.EXCLUSIVE).get(random.nextInt(4));
      boolean blocked =
          IntStream.range(0, 4)
              .filter(rival -> rival != who && mode != Mode.NONE)
              .mapToObj(rival -> Arrays.asList(table[rival]).subList(start, end))
              .flatMap(List::stream)
              .anyMatch(
                  held -> held == Mode.EXCLUSIVE || (held == Mode.SHARED && mode != Mode.SHARED));
      Optional<FileLock> obstacle =
          (who < 2 ? mine : theirs).tryLock(lock(who % 2, mode, start, end));
      assertThat(obstacle.isPresent()).as("step %d", step).isEqualTo(blocked);
      if (!blocked) {
        Arrays.fill(table[who], start, end, mode);
      }
    }
  }

  @Test
  void familiesIgnoreEachOtherAndLocksFollowARename() {
    assertThat(mine.tryLock(ALL)).isEmpty();
    one.mkdirs("/e");
    one.rename("/d/f", "/e/g");
    assertThat(theirs.testLock(lock(1, Mode.SHARED, 5, 6))).contains(ALL);
    assertThat(theirs.tryLock(new FileLock(FileLock.Family.FLOCK, 1, Mode.EXCLUSIVE, 0, 9)))
        .isEmpty();
  }

  @Test
  void closingTheLastHandleOrTheVolumeFreesThem() {
    OpenFile second = open(one);
    mine.tryLock(ALL);
    mine.close();
    assertThat(theirs.tryLock(ALL)).isPresent();
    second.close();
    assertThat(theirs.tryLock(ALL)).isEmpty();
    other.volume.close();
    long before = manager.world.nanoTime();
    assertThat(open(one).tryLock(ALL)).isEmpty();
    assertThat(manager.world.nanoTime() - before).isLessThan(Cluster.PERIOD.toNanos() / 2);
  }

  @Test
  void theyOutliveTheManager() {
    mine.tryLock(ALL);
    assertThat(theirs.tryLock(ALL)).isPresent();
    manager.process.kill();
    for (int i = 0; i < 20; i++) {
      manager.world.advance(Duration.ofSeconds(1));
      assertThat(theirs.tryLock(ALL)).contains(ALL);
    }
    assertThat(mine.read(0, new byte[9], 0, 9)).isEqualTo(4);
  }

  @Test
  void aStalledHolderLosesThemAndIsToldSo() {
    // The holder leads nothing, so its session will go on as if it had never lapsed.
    theirs.tryLock(lock(9, Mode.SHARED, 0, 1));
    theirs.tryLock(lock(9, Mode.NONE, 0, 1));
    mine.tryLock(ALL);
    assertThat(theirs.tryLock(ALL)).isPresent();
    one.process.pause();
    manager.world.advance(Cluster.PERIOD);
    assertThat(theirs.tryLock(ALL)).isEmpty();
    one.process.resume();
    assertThat(Rig.errno(() -> mine.write(0, new byte[1], 0, 1))).isEqualTo(Errno.EIO);
    assertThat(other.read("/d/f")).isEqualTo("text");
    assertThat(open(one).tryLock(ALL)).contains(ALL);
  }

  @Test
  void aStalledHolderKeepsThoseThatNobodyWanted() {
    mine.tryLock(ALL);
    one.process.pause();
    manager.world.advance(Cluster.PERIOD.multipliedBy(3));
    one.process.resume();
    mine.write(0, new byte[1], 0, 1);
    assertThat(theirs.tryLock(ALL)).contains(ALL);
  }

  @Test
  void pastTheLimitALockIsRefusedAndTheOthersStay() {
    for (int i = 0; i < FileLock.MAX_PER_FILE; i++) {
      mine.tryLock(lock(1, Mode.SHARED, 2L * i, 2L * i + 1));
    }
    assertThat(Rig.errno(() -> mine.tryLock(lock(2, Mode.SHARED, 0, 1)))).isEqualTo(Errno.ENOLCK);
    assertThat(theirs.tryLock(ALL)).isPresent();
  }

  @Test
  void anUnlockThatFailsIsCompletedLater() {
    theirs.tryLock(lock(9, Mode.SHARED, 0, 1));
    theirs.tryLock(lock(9, Mode.NONE, 0, 1));
    mine.tryLock(ALL);
    manager.cluster.links =
        (from, to) -> Optional.of(Duration.ZERO).filter(delay -> from != one.machine);
    one.store.setRule(request -> SimulatedStore.Fate.FAILS);
    assertThat(Rig.errno(() -> mine.tryLock(lock(1, Mode.NONE, 0, FileLock.TO_END))))
        .isEqualTo(Errno.EIO);
    manager.cluster.links = (from, to) -> Optional.of(Duration.ZERO);
    one.store.record();
    manager.world.advance(Cluster.PERIOD.multipliedBy(4));
    assertThat(theirs.tryLock(ALL)).isEmpty();
  }
}
