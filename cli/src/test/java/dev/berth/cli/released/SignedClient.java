package dev.berth.cli.released;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.cli.serve.LocalGateway;
import dev.berth.client.Volume;
import dev.berth.client.serving.ServedVolume;
import dev.berth.gateway.Gateway;
import dev.berth.gateway.auth.AccessKey;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import software.amazon.awssdk.http.ContentStreamProvider;
import software.amazon.awssdk.http.SdkHttpMethod;
import software.amazon.awssdk.http.SdkHttpRequest;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;
import software.amazon.awssdk.identity.spi.AwsCredentialsIdentity;

/** Serves a volume, and sends it S3 requests as they are written. Each must succeed. */
final class SignedClient implements AutoCloseable {
  static final AccessKey ROOT = new AccessKey("ROOT", "the specimen's root secret");
  static final AccessKey ANN = new AccessKey("ANN", "the specimen's other secret");

  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  private final Gateway gateway;

  SignedClient(Volume volume) {
    gateway = LocalGateway.start(ServedVolume.of(volume), ROOT);
  }

  /** Takes a line such as {@code PUT /b/k}, a body, and header names and values. */
  HttpResponse<String> send(AccessKey key, String line, String body, String... headers)
      throws IOException, InterruptedException {
    String[] words = line.split(" ", 2);
    URI uri = URI.create("http://127.0.0.1:" + gateway.address().getPort() + words[1]);
    SdkHttpRequest.Builder unsigned =
        SdkHttpRequest.builder().method(SdkHttpMethod.fromValue(words[0])).uri(uri);
    for (int i = 0; i < headers.length; i += 2) {
      unsigned.putHeader(headers[i], headers[i + 1]);
    }
    HttpRequest.Builder request =
        HttpRequest.newBuilder(uri)
            .timeout(Duration.ofMinutes(1))
            .method(words[0], HttpRequest.BodyPublishers.ofString(body));
    sign(key, unsigned.build(), body).toBuilder()
        .removeHeader("Host")
        .forEachHeader((name, values) -> request.header(name, values.get(0)));
    HttpResponse<String> reply = HTTP.send(request.build(), HttpResponse.BodyHandlers.ofString());
    assertThat(reply.statusCode()).as("%s: %s", line, reply.body()).isBetween(200, 299);
    return reply;
  }

  private static SdkHttpRequest sign(AccessKey key, SdkHttpRequest request, String body) {
    return AwsV4HttpSigner.create()
        .sign(
            signing ->
                signing
                    .identity(AwsCredentialsIdentity.create(key.id(), key.secret()))
                    .request(request)
                    .payload(ContentStreamProvider.fromByteArray(body.getBytes(UTF_8)))
                    .putProperty(AwsV4HttpSigner.SERVICE_SIGNING_NAME, "s3")
                    .putProperty(AwsV4HttpSigner.REGION_NAME, "us-east-1")
                    .putProperty(AwsV4HttpSigner.DOUBLE_URL_ENCODE, false)
                    .putProperty(AwsV4HttpSigner.NORMALIZE_PATH, false))
        .request();
  }

  @Override
  public void close() {
    gateway.close();
  }
}
