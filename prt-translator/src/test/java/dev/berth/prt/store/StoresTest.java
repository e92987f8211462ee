package dev.berth.prt.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.berth.BerthException;
import dev.berth.Errno;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StoresTest {
  private static final URI ENDPOINT = URI.create("http://127.0.0.1");

  private static BerthException refusal(String location, URI endpoint, String id, String secret) {
    return catchThrowableOfType(
        BerthException.class, () -> Stores.open(location, endpoint, id, secret).close());
  }

  @ParameterizedTest
  @CsvSource({
    "s3://bucket, s3://bucket",
    "S3://bucket/, s3://bucket",
    "s3://bucket/a/b, s3://bucket/a/b",
    "s3://Old_bucket.1/a b/, s3://Old_bucket.1/a b"
  })
  void namesABucketWithoutItsKeys(String location, String shown) {
    try (ObjectStore store = Stores.open(location, ENDPOINT, "id", "secret")) {
      assertThat(store.location()).isEqualTo(shown + " at " + ENDPOINT);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "'', is empty",
    "~/data, full path",
    "gs://bucket, gs: is not a kind of store",
    "file:/data, file: is not a kind of store",
    "https://id:hush@host/bucket, as the endpoint",
    "bucket/prefix, takes no S3 endpoint",
    "s3:/bucket, lacks a slash",
    "s3:bucket, lacks a slash",
    "s3://, bucket name",
    "s3:///prefix, bucket name",
    "s3://id:hush@bucket, bucket name",
    "s3://host:9000/bucket, bucket name",
    "s3://bucket//a, part that is empty",
    "s3://bucket/a/../b, part that is empty",
    "'s3://bucket/a\tb', a\\x09b"
  })
  void refusesABadLocation(String location, String explanation) {
    URI endpoint = location.isEmpty() ? null : ENDPOINT;
    BerthException error = refusal(location, endpoint, "id", "secret");

    assertThat(error.errno()).isEqualTo(Errno.EINVAL);
    assertThat(error).hasMessageContaining(explanation).hasMessageNotContaining("hush");
  }

  @ParameterizedTest
  @CsvSource({"localhost:9000", "localhost", "ftp://localhost", "http://id:hush@localhost"})
  void refusesABadEndpoint(URI endpoint) {
    assertThat(refusal("s3://bucket", endpoint, "id", "secret"))
        .hasMessageContaining("endpoint must be")
        .hasMessageNotContaining("hush");
  }

  @Test
  void refusesAPrefixThatLeavesNoRoomForKeys() {
    assertThat(refusal("s3://bucket/" + "é".repeat(256), ENDPOINT, "id", "secret"))
        .hasMessageContaining("over 512 bytes");
  }

  @Test
  void refusesHalfAKeyPair() {
    assertThat(refusal("s3://bucket", ENDPOINT, "id", null)).hasMessageContaining("give both");
    assertThat(refusal("s3://bucket", ENDPOINT, "", "secret")).hasMessageContaining("give both");
  }

  @Test
  void refusesAFile(@TempDir Path directory) throws IOException {
    Path file = Files.createFile(directory.resolve("a.tar"));

    assertThat(refusal(file.toString(), null, null, null).errno()).isEqualTo(Errno.ENOTDIR);
  }
}
