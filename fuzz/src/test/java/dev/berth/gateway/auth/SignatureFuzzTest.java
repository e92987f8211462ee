package dev.berth.gateway.auth;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.fuzz.FuzzTarget;
import dev.berth.fuzz.Requests;
import dev.berth.gateway.http.Percent;
import dev.berth.gateway.http.Request;
import dev.berth.prt.s3.SigV4;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4FamilyHttpSigner.AuthLocation;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;
import software.amazon.awssdk.http.auth.spi.signer.SignedRequest;

/** The input is a request's head. No signature passes for another key or version of it. */
class SignatureFuzzTest extends FuzzTarget {
  private static final String TARGET = "/bucket/a%20key?versionId=7";
  private static final String DATE = "Thu, 31 Jan 2030 12:00:00 GMT";

  @Override
  protected List<byte[]> seeds() {
    SignedRequest presigned =
        Requests.put(
            TARGET,
            new byte[0],
            options ->
                options
                    .putProperty(AwsV4HttpSigner.AUTH_LOCATION, AuthLocation.QUERY_STRING)
                    .putProperty(AwsV4HttpSigner.PAYLOAD_SIGNING_ENABLED, false)
                    .putProperty(AwsV4HttpSigner.EXPIRATION_DURATION, Duration.ofMinutes(5)));
    String inUrl = Percent.encode(Bytes.utf8(version2("2000000000")));
    return Stream.of(
            Requests.head(Requests.put(TARGET, new byte[1], options -> {})),
            Requests.head(presigned),
            TARGET + "\ndate:" + DATE + "\nauthorization:AWS me:" + version2(DATE),
            TARGET + "&AWSAccessKeyId=me&Expires=2000000000&Signature=" + inUrl,
            "/_fs/file\nauthorization:Basic bWU6c2VjcmV0",
            TARGET + "\ncontent-length:1\nx-amz-content-sha256:STREAMING-UNSIGNED-PAYLOAD-TRAILER")
        .map(FuzzTarget::bytes)
        .toList();
  }

  @Override
  protected void parse(byte[] input) {
    Request request = Requests.parse(text(input), new byte[0]);
    Caller.Proof proof =
        request.rawPath().startsWith("/_fs")
            ? Requests.AUTHENTICATOR.bySignatureOrPassword(request).proof()
            : Requests.AUTHENTICATOR.bySignature(request, Optional.empty()).proof();

    if (proof != Caller.Proof.NONE && proof != Caller.Proof.PASSWORD) {
      assertThat(Percent.decode(request.rawPath())).isEqualTo(Bytes.utf8("/bucket/a key"));
      assertThat(request.query().text("versionId")).contains("7");
    }
  }

  private static String version2(String time) {
    byte[] text = bytes("PUT\n\n\n" + time + "\n" + TARGET);
    return Base64.getEncoder()
        .encodeToString(SigV4.hmac("HmacSHA1", bytes(Requests.KEY.secret()), text));
  }
}
