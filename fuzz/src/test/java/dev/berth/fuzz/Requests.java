package dev.berth.fuzz;

import dev.berth.gateway.auth.AccessKey;
import dev.berth.gateway.auth.Authenticator;
import dev.berth.gateway.http.Request;
import java.io.ByteArrayInputStream;
import java.net.URI;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import software.amazon.awssdk.http.SdkHttpMethod;
import software.amazon.awssdk.http.SdkHttpRequest;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;
import software.amazon.awssdk.http.auth.spi.signer.SignRequest;
import software.amazon.awssdk.http.auth.spi.signer.SignedRequest;
import software.amazon.awssdk.identity.spi.AwsCredentialsIdentity;

/** HTTP requests as text, signed by the AWS SDK, on a clock that stands still. */
public final class Requests {
  public static final Instant NOW = Instant.parse("2030-01-31T12:00:00Z");
  public static final AccessKey KEY = new AccessKey("me", "secret");
  private static final Clock CLOCK = Clock.fixed(NOW, ZoneOffset.UTC);
  public static final Authenticator AUTHENTICATOR =
      new Authenticator(KEY, id -> Optional.empty(), CLOCK);

  private Requests() {}

  public static SignedRequest put(
      String target, byte[] body, Consumer<SignRequest.Builder<?>> options) {
    SdkHttpRequest request =
        SdkHttpRequest.builder()
            .method(SdkHttpMethod.PUT)
            .uri(URI.create("https://localhost" + target))
            .putHeader("Content-Length", String.valueOf(body.length))
            .build();
    SignRequest.Builder<AwsCredentialsIdentity> signing =
        SignRequest.builder(AwsCredentialsIdentity.create(KEY.id(), KEY.secret()))
            .request(request)
            .payload(() -> new ByteArrayInputStream(body))
            .putProperty(AwsV4HttpSigner.SIGNING_CLOCK, CLOCK)
            .putProperty(AwsV4HttpSigner.SERVICE_SIGNING_NAME, "s3")
            .putProperty(AwsV4HttpSigner.REGION_NAME, "us-east-1")
            .putProperty(AwsV4HttpSigner.DOUBLE_URL_ENCODE, false);
    options.accept(signing);
    return AwsV4HttpSigner.create().sign(signing.build());
  }

  /** Returns the target on the first line, and then a header on each. */
  public static String head(SignedRequest signed) {
    SdkHttpRequest request = signed.request();
    StringBuilder head = new StringBuilder(request.encodedPath());
    request.encodedQueryParameters().ifPresent(query -> head.append('?').append(query));
    request.forEachHeader((name, values) -> head.append('\n').append(name + ":" + values.get(0)));
    return head.toString();
  }

  /** Makes a PUT of any text, which it reads as {@link #head} writes. */
  public static Request parse(String head, byte[] body) {
    String[] lines = head.split("\n", -1);
    Map<String, String> headers = new HashMap<>();
    for (int i = 1; i < lines.length; i++) {
      String[] halves = lines[i].split(":", 2);
      headers.put(halves[0].toLowerCase(Locale.ROOT), halves.length == 2 ? halves[1].strip() : "");
    }
    return new Request("PUT", lines[0], headers, new ByteArrayInputStream(body));
  }
}
