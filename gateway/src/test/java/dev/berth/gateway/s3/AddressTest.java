package dev.berth.gateway.s3;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.gateway.http.Request;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class AddressTest {
  private static Optional<String> bucketIn(String host) {
    Request request = new Request("GET", "/", Map.of("host", host), InputStream.nullInputStream());
    return Address.bucketInHost(request, List.of("localhost"));
  }

  @Test
  void aHostNamesItsBucketWithOrWithoutAPort() {
    assertThat(bucketIn("runs.localhost")).contains("runs");
    assertThat(bucketIn("runs.localhost:")).contains("runs");
    assertThat(bucketIn("runs.localhost:9000")).contains("runs");
  }

  @Test
  void onlyDigitsAreAPort() {
    assertThat(bucketIn("runs.localhost:junk")).isEmpty();
    assertThat(bucketIn("runs.localhost:x9000")).isEmpty();
    assertThat(bucketIn("runs.localhost9000")).isEmpty();
  }

  @Test
  void anAddressNamesNoBucket() {
    assertThat(bucketIn("[::1]:9000")).isEmpty();
    assertThat(bucketIn("9000")).isEmpty();
    assertThat(bucketIn("")).isEmpty();
  }
}
