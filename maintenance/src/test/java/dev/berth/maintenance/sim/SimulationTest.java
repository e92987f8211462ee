package dev.berth.maintenance.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Replay one seed with {@code -Dseed=N}, or run more with {@code -Dseeds=N} and {@code
 * -DfirstSeed=N}.
 */
class SimulationTest {
  static LongStream seeds() {
    Long one = Long.getLong("seed");
    long first = Long.getLong("firstSeed", 0);
    return one != null
        ? LongStream.of(one)
        : LongStream.range(first, first + Long.getLong("seeds", 240));
  }

  @ParameterizedTest(name = "seed {0}")
  @MethodSource("seeds")
  void everyPromiseHolds(long seed) {
    assertThat(Simulation.run(seed)).contains("final tree");
  }

  @Test
  void oneSeedGivesOneHistory() {
    assertThat(Simulation.run(4)).isEqualTo(Simulation.run(4));
  }
}
