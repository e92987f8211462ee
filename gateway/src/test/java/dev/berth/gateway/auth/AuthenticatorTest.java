package dev.berth.gateway.auth;

import static dev.berth.gateway.Fixtures.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.gateway.Signing;
import dev.berth.gateway.Wire;
import dev.berth.gateway.http.ErrorCode;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;
import software.amazon.awssdk.http.auth.spi.signer.SignRequest;

class AuthenticatorTest {
  private static final Instant NOON = Instant.parse("2025-03-01T12:00:00Z");
  private static final URI OBJECT =
      URI.create("http://localhost:9000/b/a%20%2B%C3%A9//../c?prefix=x%2By%20z&prefix-2=&uploads");

  private final Wire inHeader = sign(Map.of("x-amz-meta-a", "two   words"), options -> {});
  private final Wire presigned =
      sign(
          Map.of(),
          options ->
              options
                  .putProperty(
                      AwsV4HttpSigner.AUTH_LOCATION, AwsV4HttpSigner.AuthLocation.QUERY_STRING)
                  .putProperty(AwsV4HttpSigner.PAYLOAD_SIGNING_ENABLED, false)
                  .putProperty(AwsV4HttpSigner.EXPIRATION_DURATION, Duration.ofHours(1)));

  @Test
  void acceptsWhatTheSdkSigns() {
    assertThat(check(inHeader, 0).seal()).isInstanceOf(Seal.Whole.class);
    assertThat(check(presigned, 0).seal()).isInstanceOf(Seal.None.class);
  }

  @Test
  void anyChangeBreaksTheSignature() {
    for (Wire signed : List.of(inHeader, presigned)) {
      for (Wire changed :
          List.of(
              new Wire("DELETE", signed.target(), signed.headers(), signed.body()),
              signed.withTarget(signed.target().replace("//../c", "/c")),
              signed.withTarget(signed.target() + "&acl"),
              signed.withHeader("host", "other.localhost:9000"))) {
        assertRefused(ErrorCode.SIGNATURE_DOES_NOT_MATCH, () -> check(changed, 0));
      }
    }
    assertRefused(
        ErrorCode.SIGNATURE_DOES_NOT_MATCH,
        () -> check(inHeader.withHeader("x-amz-meta-a", "b"), 0));
  }

  @Test
  void aUrlForAnUploadCannotBecomeACopy() {
    assertRefused(
        ErrorCode.ACCESS_DENIED, () -> check(presigned.withHeader("x-amz-copy-source", "b/k"), 0));
  }

  @Test
  void clocksMayDifferByFifteenMinutes() {
    assertThat(check(inHeader, 15).user()).isEqualTo(check(inHeader, -15).user());
    assertRefused(ErrorCode.REQUEST_TIME_TOO_SKEWED, () -> check(inHeader, 16));
    assertRefused(ErrorCode.REQUEST_TIME_TOO_SKEWED, () -> check(inHeader, -16));
  }

  @Test
  void aUrlIsGoodForItsLifetime() {
    assertThat(check(presigned, 60).user()).isEqualTo(User.ROOT);
    assertRefused(ErrorCode.ACCESS_DENIED, () -> check(presigned, 61));
    assertRefused(ErrorCode.ACCESS_DENIED, () -> check(presigned, -16));
    Wire tooLong =
        presigned.withTarget(presigned.target().replace("Expires=3600", "Expires=604801"));
    assertRefused(ErrorCode.AUTHORIZATION_QUERY_PARAMETERS_ERROR, () -> check(tooLong, 0));
  }

  @ParameterizedTest
  @CsvSource({
    "tester/,nobody/,INVALID_ACCESS_KEY_ID",
    "/s3/,/sts/,AUTHORIZATION_HEADER_MALFORMED",
    "20250301,20250228,AUTHORIZATION_HEADER_MALFORMED",
    "Signature=,Signed=,AUTHORIZATION_HEADER_MALFORMED",
    "host;,'',ACCESS_DENIED",
    "AWS4-HMAC-SHA256,AWS,INVALID_ARGUMENT",
    "AWS4-HMAC-SHA256,Bearer,ACCESS_DENIED"
  })
  void namesWhatIsWrongWithTheHeader(String good, String bad, ErrorCode code) {
    String header = inHeader.headers().get("authorization").replace(good, bad);
    assertRefused(code, () -> check(inHeader.withHeader("authorization", header), 0));
  }

  private static Wire sign(Map<String, String> headers, Consumer<SignRequest.Builder<?>> options) {
    Consumer<SignRequest.Builder<?>> atNoon =
        builder ->
            builder.putProperty(AwsV4HttpSigner.SIGNING_CLOCK, Clock.fixed(NOON, ZoneOffset.UTC));
    // The SDK leaves a body unsigned only over TLS.
    URI uri = URI.create(OBJECT.toString().replace("http:", "https:"));
    return Wire.of(Signing.sign("PUT", uri, headers, new byte[0], atNoon.andThen(options)));
  }

  private static Caller check(Wire request, int minutesLater) {
    Clock clock = Clock.fixed(NOON.plus(Duration.ofMinutes(minutesLater)), ZoneOffset.UTC);
    return new Authenticator(Signing.KEY, id -> Optional.empty(), clock)
        .bySignature(request.request(), Optional.empty());
  }
}
