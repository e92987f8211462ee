package dev.berth.maintenance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.Errno;
import dev.berth.client.sim.Cluster;
import dev.berth.prt.format.Keys;
import dev.berth.prt.sim.SimulatedStore.Fate;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A writer's first changes to many directories hang on one decision. */
class SharedDecisionTest extends Wreck {
  private static final int DIRECTORIES = 10;

  private static void writeEverywhere(Site node, String name) {
    IntStream.range(0, DIRECTORIES).forEach(i -> Site.write(node.fs, "/d" + i + "/" + name, TEXT));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void damageToItIsNamedAndCostsNoFile(boolean cutShort) {
    writeEverywhere(site, "old");
    List<String> decisions = storedBy(Keys.DECISIONS, () -> writeEverywhere(site, "new"));
    assertThat(decisions).hasSize(1);
    String decision = decisions.get(0);
    byte[] sound = bytes(decision);
    assertThat(sound.length)
        .as("it carries copies, each with a directory's id")
        .isGreaterThan(16 * DIRECTORIES);
    if (cutShort) {
      replace(decision, Arrays.copyOf(sound, sound.length / 2));
    } else {
      flip(decision, sound.length / 2);
    }

    assertThatThrownBy(() -> Site.stat(site.fs, "/d3/old")).hasMessageContaining(decision);
    assertThat(check()).hasSize(DIRECTORIES).allMatch(it -> it.problem().contains(decision));
    acceptLoss();
    assertThat(Site.files(site.fs)).hasSize(2 * DIRECTORIES).containsEntry("/d3/new", TEXT);
  }

  @Test
  void takingOneDirectoryFromAStalledWriterUndoesItsChangesToAll() {
    writeEverywhere(site, "old");
    site.volume.sync();
    Map<String, String> acknowledged = Site.files(site.fs);
    site = site.reopen();
    Site stalled = site.join();
    writeEverywhere(stalled, "new");
    stalled.machine.store.setRule(
        request -> {
          if (!request.is("PUT", Keys.DECISIONS)) {
            return Fate.NORMAL;
          }
          stalled.machine.process.pause();
          return Fate.slow(Cluster.PERIOD.multipliedBy(4));
        });
    AtomicReference<Errno> failure = new AtomicReference<>();
    CompletableFuture<Void> sync =
        stalled.machine.process.spawn(() -> failure.set(Site.errno(stalled.volume::sync)));
    site.cluster.world.advance(Cluster.PERIOD.dividedBy(5));
    assertThat(keys(Keys.JOURNALS)).hasSizeGreaterThan(DIRECTORIES);

    assertThat(Site.errno(() -> Site.stat(site.fs, "/d3/new"))).isEqualTo(Errno.ENOENT);
    stalled.machine.store.setRule(request -> Fate.NORMAL);
    stalled.machine.process.resume();
    site.cluster.world.await(sync);
    assertThat(failure).hasValue(Errno.EIO);
    assertThat(Site.files(stalled.fs)).isEqualTo(acknowledged);
    stalled.volume.close();
    assertThat(check()).isEmpty();
    assertThat(Site.files(site.fs)).isEqualTo(acknowledged);
  }
}
