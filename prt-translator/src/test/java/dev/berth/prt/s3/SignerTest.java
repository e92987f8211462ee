package dev.berth.prt.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import software.amazon.awssdk.http.ContentStreamProvider;
import software.amazon.awssdk.http.SdkHttpMethod;
import software.amazon.awssdk.http.SdkHttpRequest;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;
import software.amazon.awssdk.identity.spi.AwsSessionCredentialsIdentity;
import software.amazon.awssdk.utils.http.SdkHttpUtils;

/** The AWS SDK's signer is the reference. */
class SignerTest {
  private static final byte[] BODY = "two parts".getBytes(UTF_8);

  private String secret = "first";
  private final Signer signer =
      new Signer(
          () -> new Signer.Credentials("id", secret, Optional.of("to/ken=")), "eu-west-3", "s3");

  @ParameterizedTest
  @ValueSource(strings = {"plain/key-1", "a b+c&d=e%2F?#*~", "ü/日本/😀"})
  void agreesWithTheSdkAsTheDayAndTheSecretChange(String text) {
    Instant midnight = Instant.parse("2027-01-01T00:00:00Z");
    assertAgreement(text, midnight.minusMillis(1));
    assertAgreement(text, midnight);
    secret = "renewed";
    assertAgreement(text, midnight);
  }

  private void assertAgreement(String text, Instant now) {
    S3Request ours =
        new S3Request("PUT", "/" + text)
            .withQuery("prefix", text)
            .withQuery("delete", "")
            .withHeader("if-none-match", "*")
            .withBody(List.of(Arrays.copyOf(BODY, 3), Arrays.copyOfRange(BODY, 3, BODY.length)));
    SdkHttpRequest theirs =
        SdkHttpRequest.builder()
            .method(SdkHttpMethod.PUT)
            .uri("http://store.invalid:7480")
            .encodedPath(SdkHttpUtils.urlEncodeIgnoreSlashes("/" + text))
            .putRawQueryParameter("prefix", text)
            .putRawQueryParameter("delete", "")
            .putHeader("If-None-Match", "*")
            .build();

    assertThat(signer.sign(ours, "store.invalid:7480", ours.escapedPath(), now))
        .containsEntry("authorization", signedBySdk(theirs, now));
  }

  private String signedBySdk(SdkHttpRequest request, Instant now) {
    return AwsV4HttpSigner.create()
        .sign(
            signing ->
                signing
                    .identity(AwsSessionCredentialsIdentity.create("id", secret, "to/ken="))
                    .request(request)
                    .payload(ContentStreamProvider.fromByteArray(BODY))
                    .putProperty(AwsV4HttpSigner.SIGNING_CLOCK, Clock.fixed(now, ZoneOffset.UTC))
                    .putProperty(AwsV4HttpSigner.SERVICE_SIGNING_NAME, "s3")
                    .putProperty(AwsV4HttpSigner.REGION_NAME, "eu-west-3")
                    .putProperty(AwsV4HttpSigner.DOUBLE_URL_ENCODE, false)
                    .putProperty(AwsV4HttpSigner.NORMALIZE_PATH, false))
        .request()
        .firstMatchingHeader("Authorization")
        .orElseThrow();
  }
}
