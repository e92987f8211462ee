package dev.berth.prt.s3;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ServerTest {
  @ParameterizedTest
  @CsvSource({
    "example.org, example.org, true",
    "example.org, s3.example.org, true",
    ".example.org, s3.example.org, true",
    ".*?.example.org, s3.example.org, true",
    "10.1..*?, 10.1.2.3, true",
    ".*?, anything, true",
    "example.org, badexample.org, false",
    "example.org, example-org, false",
    "'', example.org, false"
  })
  void anExemptionFromTheProxyCoversSubdomains(String exempt, String host, boolean covers) {
    assertThat(Server.covers(exempt, host)).isEqualTo(covers);
  }
}
