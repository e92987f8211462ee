package dev.berth.gateway;

import dev.berth.gateway.auth.AccessKey;
import java.io.ByteArrayInputStream;
import java.net.URI;
import java.util.Map;
import java.util.function.Consumer;
import software.amazon.awssdk.http.SdkHttpMethod;
import software.amazon.awssdk.http.SdkHttpRequest;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;
import software.amazon.awssdk.http.auth.spi.signer.SignRequest;
import software.amazon.awssdk.http.auth.spi.signer.SignedRequest;
import software.amazon.awssdk.identity.spi.AwsCredentialsIdentity;

/** Signs requests with the AWS SDK's signer, so that no test trusts Berth's own arithmetic. */
public final class Signing {
  public static final AccessKey KEY = new AccessKey("tester", "a secret: with/odd+characters");

  private Signing() {}

  public static SignedRequest sign(
      String method,
      URI uri,
      Map<String, String> headers,
      byte[] body,
      Consumer<SignRequest.Builder<?>> options) {
    return sign(KEY, method, uri, headers, body, options);
  }

  static SignedRequest sign(
      AccessKey key,
      String method,
      URI uri,
      Map<String, String> headers,
      byte[] body,
      Consumer<SignRequest.Builder<?>> options) {
    SdkHttpRequest.Builder request =
        SdkHttpRequest.builder().method(SdkHttpMethod.valueOf(method)).uri(uri);
    headers.forEach(request::putHeader);
    request.putHeader("Content-Length", Integer.toString(body.length));
    SignRequest.Builder<AwsCredentialsIdentity> signing =
        SignRequest.builder(AwsCredentialsIdentity.create(key.id(), key.secret()))
            .request(request.build())
            .payload(() -> new ByteArrayInputStream(body))
            .putProperty(AwsV4HttpSigner.SERVICE_SIGNING_NAME, "s3")
            .putProperty(AwsV4HttpSigner.REGION_NAME, "eu-north-1")
            .putProperty(AwsV4HttpSigner.DOUBLE_URL_ENCODE, false)
            .putProperty(AwsV4HttpSigner.NORMALIZE_PATH, false);
    options.accept(signing);
    return AwsV4HttpSigner.create().sign(signing.build());
  }
}
