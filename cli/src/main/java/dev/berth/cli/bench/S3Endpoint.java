package dev.berth.cli.bench;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.VolumeOptions;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import software.amazon.awssdk.http.ContentStreamProvider;
import software.amazon.awssdk.http.HttpExecuteRequest;
import software.amazon.awssdk.http.HttpExecuteResponse;
import software.amazon.awssdk.http.SdkHttpClient;
import software.amazon.awssdk.http.SdkHttpMethod;
import software.amazon.awssdk.http.SdkHttpRequest;
import software.amazon.awssdk.http.apache5.Apache5HttpClient;
import software.amazon.awssdk.http.apache5.ProxyConfiguration;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;
import software.amazon.awssdk.http.auth.spi.signer.SignedRequest;
import software.amazon.awssdk.identity.spi.AwsCredentialsIdentity;

/**
 * Signed, path-style requests to one S3 endpoint. It leaves out the SDK's S3 client, which would
 * take processor time from a server on the same machine, and hide failures by trying again.
 */
final class S3Endpoint implements AutoCloseable {
  private static final int MAX_ERROR_BYTES = 300;

  private final AwsV4HttpSigner signer = AwsV4HttpSigner.create();
  private final URI address;
  private final String region;
  private final AwsCredentialsIdentity identity;
  private final SdkHttpClient http;

  S3Endpoint(URI address, String region, VolumeOptions.StoreKeys keys, int connections) {
    this.address = address;
    this.region = region;
    this.identity = AwsCredentialsIdentity.create(keys.accessKey(), keys.secretKey());
    this.http =
        Apache5HttpClient.builder()
            .maxConnections(connections)
            .expectContinueEnabled(false)
            .proxyConfiguration(
                ProxyConfiguration.builder()
                    .useEnvironmentVariableValues(false)
                    .useSystemPropertyValues(false)
                    .build())
            .build();
  }

  /** Here and below, a path is a bucket, or a bucket and a key, and needs no escapes. */
  void put(String path, byte[] body) {
    send(SdkHttpMethod.PUT, path, body, 0);
  }

  byte[] get(String path, int maxBytes) {
    return send(SdkHttpMethod.GET, path, new byte[0], maxBytes);
  }

  void delete(String path) {
    send(SdkHttpMethod.DELETE, path, new byte[0], 0);
  }

  private byte[] send(SdkHttpMethod method, String path, byte[] body, int maxBytes) {
    SignedRequest signed = sign(method, path, body);
    HttpExecuteRequest request =
        HttpExecuteRequest.builder()
            .request(signed.request())
            .contentStreamProvider(signed.payload().orElse(null))
            .build();
    String what = method + " /" + path + " at " + address;
    try {
      HttpExecuteResponse response = http.prepareRequest(request).call();
      try (InputStream in =
          response
              .responseBody()
              .map(InputStream.class::cast)
              .orElseGet(InputStream::nullInputStream)) {
        if (!response.httpResponse().isSuccessful()) {
          Bytes reason = Bytes.of(in.readNBytes(MAX_ERROR_BYTES));
          throw new BerthException(
              Errno.EIO, what + " answered " + response.httpResponse().statusCode() + " " + reason);
        }
        return in.readNBytes(maxBytes);
      }
    } catch (IOException e) {
      throw new BerthException(Errno.EIO, what + " failed: " + e.getMessage(), e);
    }
  }

  private SignedRequest sign(SdkHttpMethod method, String path, byte[] body) {
    SdkHttpRequest.Builder request =
        SdkHttpRequest.builder().uri(address).encodedPath("/" + path).method(method);
    boolean hasBody = method == SdkHttpMethod.PUT;
    if (hasBody) {
      request.putHeader("Content-Length", Integer.toString(body.length));
    }
    return signer.sign(
        signing ->
            signing
                .identity(identity)
                .request(request.build())
                .payload(hasBody ? ContentStreamProvider.fromByteArrayUnsafe(body) : null)
                .putProperty(AwsV4HttpSigner.SERVICE_SIGNING_NAME, "s3")
                .putProperty(AwsV4HttpSigner.REGION_NAME, region)
                .putProperty(AwsV4HttpSigner.DOUBLE_URL_ENCODE, false)
                .putProperty(AwsV4HttpSigner.NORMALIZE_PATH, false));
  }

  @Override
  public void close() {
    http.close();
  }
}
