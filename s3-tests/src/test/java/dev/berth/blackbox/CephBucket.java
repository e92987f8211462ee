package dev.berth.blackbox;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.S3Object;

/**
 * A new, empty bucket in the Ceph that {@code scripts/ceph-dev} started. Closing deletes it. A test
 * that uses one is tagged {@code external}.
 */
public final class CephBucket implements AutoCloseable {
  private final String name = "berth-test-" + UUID.randomUUID();
  private final URI endpoint = URI.create(required("AWS_ENDPOINT_URL"));
  private final String accessKey = required("AWS_ACCESS_KEY_ID");
  private final String secretKey = required("AWS_SECRET_ACCESS_KEY");
  private final S3Client client;

  public CephBucket() {
    assertThat(endpoint.getHost()).as("tests use loopback only").isIn("127.0.0.1", "localhost");
    client =
        S3Client.builder()
            .endpointOverride(endpoint)
            .region(Region.US_EAST_1)
            .credentialsProvider(
                StaticCredentialsProvider.create(AwsBasicCredentials.create(accessKey, secretKey)))
            .serviceConfiguration(
                s3 -> s3.pathStyleAccessEnabled(true).chunkedEncodingEnabled(false))
            .build();
    client.createBucket(request -> request.bucket(name));
  }

  public String name() {
    return name;
  }

  public URI endpoint() {
    return endpoint;
  }

  /** Returns a client of Ceph itself, to look at or damage what Berth stored. */
  public S3Client client() {
    return client;
  }

  /** Returns the variables that make this bucket Berth's store. */
  public Map<String, String> variables() {
    return Map.of(
        "BERTH_STORE",
        "s3://" + name + "/volume",
        "BERTH_STORE_ENDPOINT",
        endpoint.toString(),
        "AWS_ACCESS_KEY_ID",
        accessKey,
        "AWS_SECRET_ACCESS_KEY",
        secretKey,
        "AWS_REGION",
        Region.US_EAST_1.id());
  }

  public List<S3Object> objects() {
    return client.listObjectsV2Paginator(request -> request.bucket(name)).contents().stream()
        .toList();
  }

  @Override
  public void close() {
    ExecutorService deleters = Executors.newFixedThreadPool(32);
    try (client) {
      objects().stream()
          .map(object -> CompletableFuture.runAsync(() -> delete(object.key()), deleters))
          .toList()
          .forEach(CompletableFuture::join);
      client.deleteBucket(request -> request.bucket(name));
    } finally {
      deleters.shutdown();
    }
  }

  private void delete(String key) {
    client.deleteObject(request -> request.bucket(name).key(key));
  }

  private static String required(String variable) {
    String value = System.getenv(variable);
    assertThat(value).as("%s, which scripts/ceph-dev prints", variable).isNotBlank();
    return value;
  }
}
