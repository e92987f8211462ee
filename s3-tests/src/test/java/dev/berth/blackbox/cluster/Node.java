package dev.berth.blackbox.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.blackbox.Program;
import dev.berth.blackbox.Running;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.S3Object;

/** A running {@code berth serve}, with clients that never retry. Closing kills it. */
final class Node implements AutoCloseable {
  private static final String ACCESS_KEY = "cluster-test";
  private static final String SECRET_KEY = "cluster-test-secret";
  private static final Duration PATIENCE = Duration.ofSeconds(90);
  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  final Running process;
  final S3Client s3;
  private final URI url;

  Node(Program berth, String... flags) {
    process =
        berth
            .withVariables(Map.of("BERTH_ACCESS_KEY", ACCESS_KEY, "BERTH_SECRET_KEY", SECRET_KEY))
            .withArguments("serve", "--listen", "127.0.0.1:0")
            .start(flags);
    try {
      url = URI.create(process.awaitOutput("--endpoint-url (\\S+) ").group(1));
    } catch (AssertionError e) {
      process.close();
      throw e;
    }
    s3 =
        S3Client.builder()
            .endpointOverride(url)
            .region(Region.US_EAST_1)
            .credentialsProvider(
                StaticCredentialsProvider.create(
                    AwsBasicCredentials.create(ACCESS_KEY, SECRET_KEY)))
            .overrideConfiguration(client -> client.retryStrategy(AwsRetryStrategy.doNotRetry()))
            .build();
  }

  /** Says whether a description that {@code berth status} gave is of this process. */
  boolean isNamedIn(String description) {
    return description.contains("process " + process.process().pid() + " ");
  }

  void put(String bucket, String key, byte[] body) {
    s3.putObject(request -> request.bucket(bucket).key(key), RequestBody.fromBytes(body));
  }

  byte[] get(String bucket, String key) {
    return s3.getObjectAsBytes(request -> request.bucket(bucket).key(key)).asByteArray();
  }

  List<String> keys(String bucket) {
    return s3.listObjectsV2Paginator(request -> request.bucket(bucket)).contents().stream()
        .map(S3Object::key)
        .toList();
  }

  /** Sends a request to the file API, and fails with an {@link IOException} unless it succeeds. */
  void fs(String method, String pathAndQuery, byte[] body)
      throws IOException, InterruptedException {
    byte[] login = (ACCESS_KEY + ":" + SECRET_KEY).getBytes(UTF_8);
    HttpRequest request =
        HttpRequest.newBuilder(url.resolve("/_fs" + pathAndQuery))
            .header("Authorization", "Basic " + Base64.getEncoder().encodeToString(login))
            .timeout(PATIENCE)
            .method(method, HttpRequest.BodyPublishers.ofByteArray(body))
            .build();
    HttpResponse<String> reply = HTTP.send(request, HttpResponse.BodyHandlers.ofString());
    if (reply.statusCode() / 100 != 2) {
      throw new IOException(reply.statusCode() + " " + reply.body());
    }
  }

  @Override
  public void close() {
    process.close();
    s3.close();
  }
}
