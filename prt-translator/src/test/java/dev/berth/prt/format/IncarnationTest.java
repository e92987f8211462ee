package dev.berth.prt.format;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.SeededScheduler;
import dev.berth.prt.sim.SimulatedProcess;
import dev.berth.prt.sim.SimulatedStore;
import dev.berth.prt.store.MemoryStore;
import dev.berth.prt.store.ObjectStore;
import dev.berth.prt.store.RetryingStore;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class IncarnationTest {
  @Test
  void writersThatStartTogetherAndLoseRepliesGetDistinctIds() {
    SeededScheduler world = new SeededScheduler(1);
    SimulatedStore store =
        new SimulatedStore(new MemoryStore(Runnable::run), new SimulatedProcess(world));
    store.setRule(
        request ->
            world.random().nextInt(5) == 0
                ? SimulatedStore.Fate.REPLY_LOST
                : SimulatedStore.Fate.NORMAL);
    ObjectStore retrying = new RetryingStore(store, world, Duration.ofMinutes(1));
    List<Incarnation> writers =
        Stream.generate(
                () ->
                    new Incarnation(
                        retrying, new CutLog(retrying, world, Duration.ofSeconds(5)), world))
            .limit(200)
            .toList();

    world.await(Futures.all(writers.stream().map(Incarnation::claim).toList()));

    assertThat(writers.stream().map(Incarnation::nextInodeNumber))
        .doesNotHaveDuplicates()
        .allMatch(number -> number > 0);
    assertThat(writers)
        .allMatch(writer -> writer.nextObjectId().equals(new ObjectId(writer.number(), 1)));
  }
}
