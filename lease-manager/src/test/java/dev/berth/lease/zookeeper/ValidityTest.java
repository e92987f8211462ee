package dev.berth.lease.zookeeper;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class ValidityTest {
  private final Validity validity = new Validity(6000, 0);

  @Test
  void countsFromTheLastWriteThatTheLeaderMustKnowOf() {
    assertThat(validity.prove(100, 110)).isEqualTo(5700);
    assertThat(validity.prove(1500, 1510)).isEqualTo(5700);
    assertThat(validity.prove(3000, 3010)).isEqualTo(100 + 5700);
    assertThat(validity.prove(5100, 5110)).isEqualTo(3000 + 5700);
  }

  @Test
  void aWriteJustBeforeTheTimeoutPromisesNothing() {
    validity.prove(100, 110);
    assertThat(validity.prove(6000, 6010)).isLessThan(6000);
  }

  @Test
  void aSlowWriteMayHaveArrivedAtItsEnd() {
    validity.prove(100, 2500);
    assertThat(validity.prove(3000, 3010)).isEqualTo(5700);
  }
}
