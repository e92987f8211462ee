package dev.berth.gateway.checksum;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.gateway.Fixtures;
import java.util.Arrays;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class AlgorithmTest {
  @ParameterizedTest
  @CsvSource({"CRC32,cbf43926", "CRC32C,e3069283", "CRC64NVME,ae8b14860a799888"})
  void crcsHaveTheirPublishedCheckValues(Algorithm algorithm, String hex) {
    assertThat(new Checksum(algorithm, algorithm.hash("123456789".getBytes(UTF_8))).hex())
        .isEqualTo(hex);
  }

  @ParameterizedTest
  @EnumSource(names = {"CRC32", "CRC32C", "CRC64NVME"})
  void theCrcsOfTwoHalvesCombineIntoThatOfTheWhole(Algorithm algorithm) {
    byte[] whole = Fixtures.randomBytes(70_001);
    for (int cut : new int[] {0, 1, 7, 8, 4099, 70_000, 70_001}) {
      Bytes first = algorithm.hash(Arrays.copyOf(whole, cut));
      Bytes second = algorithm.hash(Arrays.copyOfRange(whole, cut, whole.length));
      assertThat(algorithm.combine(first, second, whole.length - cut))
          .isEqualTo(algorithm.hash(whole));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "AAAA", "AAAAAA==-0", "AAAAAAAAAAA=", "====", "not base64"})
  void textThatIsNoCrc32IsNotParsed(String text) {
    assertThat(Checksum.parse(Algorithm.CRC32, text)).isEmpty();
  }
}
