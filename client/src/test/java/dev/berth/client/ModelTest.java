package dev.berth.client;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Replay one seed with {@code mvn test -pl client -am -Dseed=N}, or run more with {@code
 * -Dseeds=N}.
 */
class ModelTest {
  private static final int STEPS = 400;

  static LongStream seeds() {
    Long one = Long.getLong("seed");
    return one != null ? LongStream.of(one) : LongStream.range(0, Long.getLong("seeds", 50));
  }

  @ParameterizedTest(name = "seed {0}")
  @MethodSource("seeds")
  void behavesAsTheModelThroughFaultsRestartsAndCrashes(long seed) {
    try {
      assertThat(new ModelRun(seed).run(STEPS)).isNotEmpty();
    } catch (RuntimeException | AssertionError e) {
      throw new AssertionError("seed " + seed + " fails; replay it with -Dseed=" + seed, e);
    }
  }

  @Test
  void oneSeedGivesOneHistory() {
    assertThat(new ModelRun(7).run(STEPS)).isEqualTo(new ModelRun(7).run(STEPS));
  }
}
