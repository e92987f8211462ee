package dev.berth.prt.store;

import static dev.berth.prt.store.StoreTesting.assertFails;
import static dev.berth.prt.store.StoreTesting.await;
import static dev.berth.prt.store.StoreTesting.bytes;
import static dev.berth.prt.store.StoreTesting.keys;
import static dev.berth.prt.store.StoreTesting.noise;
import static dev.berth.prt.store.StoreTesting.putAll;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.Errno;
import dev.berth.prt.s3.S3Http;
import dev.berth.prt.s3.S3Reply;
import dev.berth.prt.s3.S3Request;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The contract, and the errors of a real server, on the Ceph that scripts/ceph-dev starts. */
@Tag("external")
class CephStoreTest extends ObjectStoreContract {
  private static final URI ENDPOINT = URI.create(variable("AWS_ENDPOINT_URL"));
  private static final String ACCESS_KEY = variable("AWS_ACCESS_KEY_ID");
  private static final String SECRET_KEY = variable("AWS_SECRET_ACCESS_KEY");
  private static final String BUCKET = "store-test-" + UUID.randomUUID();
  private static S3Http admin;

  private final String prefix = "a b+ü&/" + UUID.randomUUID();

  private static String variable(String name) {
    return requireNonNull(System.getenv(name), name + " is not set; see scripts/ceph-dev");
  }

  @BeforeAll
  static void createBucket() throws IOException {
    S3Address address = new S3Address(BUCKET, "", ENDPOINT);
    admin =
        S3Setup.connect(
            address, S3Setup.credentials(address, ACCESS_KEY, SECRET_KEY), Duration.ofSeconds(60));
    send("PUT", "");
  }

  @AfterAll
  static void deleteBucket() throws IOException {
    try (ObjectStore all = open(BUCKET, ACCESS_KEY, SECRET_KEY)) {
      for (List<String> left = keys(all, "", "", 1000);
          !left.isEmpty();
          left = keys(all, "", "", 1000)) {
        for (String key : left) {
          send("DELETE", "/" + key);
        }
      }
    }
    send("DELETE", "");
    admin.close();
  }

  private static void send(String method, String path) throws IOException {
    try (S3Reply reply = admin.send(new S3Request(method, path))) {
      assertThat(reply.isSuccess()).as("%s %s", method, path).isTrue();
    }
  }

  @Override
  ObjectStore openEmpty() {
    return open(BUCKET + "/" + prefix, ACCESS_KEY, SECRET_KEY);
  }

  private static ObjectStore open(String path, String accessKey, String secretKey) {
    return Stores.open("s3://" + path, ENDPOINT, accessKey, secretKey);
  }

  @Test
  void seesForeignObjectsButNeitherNeighboursNorItsFolderMarker() throws IOException {
    for (String key : List.of(prefix + "/", prefix + "-old/volume", prefix + "2/volume")) {
      send("PUT", "/" + key);
    }
    assertThat(keys(store, "", "", 1)).isEmpty();

    send("PUT", "/" + prefix + "/é +.txt");
    assertThat(keys(store, "", "", 1)).containsExactly("é +.txt");
  }

  @Test
  void worksAtTheTopOfABucket() {
    try (ObjectStore top = open(BUCKET, ACCESS_KEY, SECRET_KEY)) {
      putAll(top, List.of("0/1"));
      assertThat(keys(top, "", "", 1)).containsExactly("0/1");
    }
  }

  @Test
  void takesAPercentSignInItsPrefix() {
    try (ObjectStore odd = open(BUCKET + "/100%/a+b", ACCESS_KEY, SECRET_KEY)) {
      putAll(odd, List.of("d/1"));
      assertThat(keys(odd, "", "", 2)).containsExactly("d/1");
    }
  }

  @Test
  void refusesAnUploadThatChangesOnTheWay() throws Exception {
    try (FaultyLink link = FaultyLink.flippingABit(ENDPOINT.getPort(), 50_000);
        ObjectStore damaging =
            Stores.open("s3://" + BUCKET + "/" + prefix, link.endpoint(), ACCESS_KEY, SECRET_KEY)) {
      assertThatThrownBy(() -> await(damaging.put("d/1", List.of(noise(100_000)))))
          .isInstanceOf(TransientStoreException.class)
          .hasMessageContaining("XAmzContentSHA256Mismatch");
    }
    assertThat(await(store.get("d/1"))).isEmpty();
  }

  @Test
  void aMissingBucketIsNotAMissingObject() {
    try (ObjectStore missing = open(BUCKET + "-no/v", ACCESS_KEY, SECRET_KEY)) {
      for (var request :
          List.of(
              missing.get("volume"),
              missing.get("d/1", 1, 1),
              missing.list("", "", 1),
              missing.putIfAbsent("volume", bytes("v")),
              missing.delete(List.of("d/1")))) {
        assertFails(request, Errno.EIO).contains("bucket that does not exist", BUCKET + "-no");
      }
    }
  }

  @Test
  void namesTheKeyThatIsWrong() {
    try (ObjectStore unknown = open(BUCKET, "nobody", SECRET_KEY);
        ObjectStore forged = open(BUCKET, ACCESS_KEY, "mistyped")) {
      assertFails(unknown.get("volume"), Errno.EACCES).contains("AWS_ACCESS_KEY_ID");
      assertFails(forged.get("volume"), Errno.EACCES)
          .contains("AWS_SECRET_ACCESS_KEY")
          .doesNotContain("mistyped");
    }
  }
}
