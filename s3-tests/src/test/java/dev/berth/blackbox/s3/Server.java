package dev.berth.blackbox.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.berth.blackbox.Program;
import dev.berth.blackbox.Running;
import java.net.URI;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Random;
import java.util.UUID;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3AsyncClient;
import software.amazon.awssdk.services.s3.S3AsyncClientBuilder;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.S3ClientBuilder;
import software.amazon.awssdk.services.s3.model.S3Exception;
import software.amazon.awssdk.services.s3.presigner.S3Presigner;

/** A running {@code berth serve} on a free port, reached by what it prints. Closing kills it. */
final class Server implements AutoCloseable {
  final Running process;
  final URI url;
  final String accessKey;
  final String secretKey;

  /** The SDK at its default settings. */
  final S3Client s3;

  Server(Program berth) {
    process = berth.start("serve", "--listen", "127.0.0.1:0");
    try {
      url = URI.create(process.awaitOutput("--endpoint-url (\\S+) ").group(1));
      accessKey = process.awaitOutput("AWS_ACCESS_KEY_ID=(\\S+)").group(1);
      String printed = process.awaitOutput("AWS_SECRET_ACCESS_KEY=(\\S+)").group(1);
      secretKey =
          printed.equals("...")
              ? berth.ok("key", "root", "--json").json().get("secretKey").asText()
              : berth.environment().getOrDefault("BERTH_SECRET_KEY", printed);
      s3 = client().build();
    } catch (RuntimeException | AssertionError e) {
      process.close();
      throw e;
    }
  }

  S3ClientBuilder client() {
    return S3Client.builder()
        .endpointOverride(url)
        .region(Region.US_EAST_1)
        .credentialsProvider(keys());
  }

  S3AsyncClientBuilder asyncClient() {
    return S3AsyncClient.builder()
        .endpointOverride(url)
        .region(Region.US_EAST_1)
        .credentialsProvider(keys());
  }

  S3Presigner presigner() {
    return S3Presigner.builder()
        .endpointOverride(url)
        .region(Region.US_EAST_1)
        .credentialsProvider(keys())
        .build();
  }

  String newBucket() {
    String name = "b-" + UUID.randomUUID();
    s3.createBucket(request -> request.bucket(name));
    return name;
  }

  byte[] read(String bucket, String key) {
    return s3.getObjectAsBytes(request -> request.bucket(bucket).key(key)).asByteArray();
  }

  /** Returns the status and code with which a call fails: {@code 404 NoSuchKey}. */
  static String failure(Runnable call) {
    S3Exception error = catchThrowableOfType(S3Exception.class, call::run);
    assertThat(error).as("the call's error").isNotNull();
    return error.statusCode() + " " + error.awsErrorDetails().errorCode();
  }

  static byte[] randomBytes(int length) {
    byte[] bytes = new byte[length];
    new Random(length).nextBytes(bytes);
    return bytes;
  }

  static byte[] digest(String algorithm, byte[] bytes) {
    try {
      return MessageDigest.getInstance(algorithm).digest(bytes);
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError(e);
    }
  }

  @Override
  public void close() {
    s3.close();
    process.close();
  }

  private StaticCredentialsProvider keys() {
    return StaticCredentialsProvider.create(AwsBasicCredentials.create(accessKey, secretKey));
  }
}
