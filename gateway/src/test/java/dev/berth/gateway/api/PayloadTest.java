package dev.berth.gateway.api;

import static dev.berth.gateway.Fixtures.assertRefused;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.gateway.Fixtures;
import dev.berth.gateway.Signing;
import dev.berth.gateway.Wire;
import dev.berth.gateway.auth.Authenticator;
import dev.berth.gateway.auth.Seal;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Refusal;
import dev.berth.gateway.http.Request;
import java.net.URI;
import java.time.Clock;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import software.amazon.awssdk.checksums.DefaultChecksumAlgorithm;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;

class PayloadTest {
  private static final int LIMIT = 1 << 20;

  enum Mode {
    SIGNED_CHUNKS("STREAMING-AWS4-HMAC-SHA256-PAYLOAD"),
    SIGNED_CHUNKS_AND_TRAILER("STREAMING-AWS4-HMAC-SHA256-PAYLOAD-TRAILER"),
    UNSIGNED_CHUNKS_AND_TRAILER("STREAMING-UNSIGNED-PAYLOAD-TRAILER"),
    WHOLE("[0-9a-f]{64}");

    private final String declaration;

    Mode(String declaration) {
      this.declaration = declaration;
    }

    Wire encode(byte[] data) {
      Wire wire =
          Wire.of(
              Signing.sign(
                  "PUT",
                  URI.create("https://localhost/b/k"),
                  Map.of(),
                  data,
                  options -> {
                    options.putProperty(AwsV4HttpSigner.CHUNK_ENCODING_ENABLED, this != WHOLE);
                    options.putProperty(
                        AwsV4HttpSigner.PAYLOAD_SIGNING_ENABLED,
                        this != UNSIGNED_CHUNKS_AND_TRAILER);
                    if (declaration.endsWith("TRAILER")) {
                      options.putProperty(
                          AwsV4HttpSigner.CHECKSUM_ALGORITHM, DefaultChecksumAlgorithm.CRC32C);
                    }
                  }));
      assertThat(wire.headers().get("x-amz-content-sha256")).matches(declaration);
      return wire;
    }
  }

  @ParameterizedTest
  @EnumSource
  void theFramingIsRemoved(Mode mode) {
    for (int size : new int[] {0, 1, 128 << 10, 300_001}) {
      byte[] data = Fixtures.randomBytes(size);
      assertThat(receive(mode.encode(data))).isEqualTo(data);
    }
  }

  @ParameterizedTest
  @EnumSource
  void noDamageOrCutYieldsOtherBytes(Mode mode) {
    byte[] data = "some bytes".getBytes(UTF_8);
    Wire whole = mode.encode(data);
    int length = whole.body().length;
    int refused = 0;
    for (int at = 0; at < length; at++) {
      byte[] flipped = whole.body().clone();
      flipped[at] ^= 1;
      for (byte[] body : List.of(flipped, Arrays.copyOf(whole.body(), at))) {
        try {
          assertThat(receive(whole.withBody(body))).isEqualTo(data);
        } catch (Refusal expected) {
          refused++;
        }
      }
    }
    // Only the empty line at the end, and the spare bits of Base64, carry no meaning.
    assertThat(refused).isGreaterThanOrEqualTo(2 * length - 3);
  }

  @Test
  void aChunkFromAnotherRequestIsRefused() {
    Wire other = Mode.SIGNED_CHUNKS.encode(Fixtures.randomBytes(11));
    Wire mixed = Mode.SIGNED_CHUNKS.encode(Fixtures.randomBytes(10)).withBody(other.body());
    assertRefused(ErrorCode.SIGNATURE_DOES_NOT_MATCH, () -> receive(mixed));
  }

  @ParameterizedTest
  @CsvSource({
    "content-md5,1B2M2Y8AsgTpgAmY7PhCfg==,BAD_DIGEST",
    "content-md5,short,INVALID_DIGEST",
    "x-amz-checksum-crc32,AAAAAA==,BAD_DIGEST",
    "x-amz-checksum-crc64nvme,AAAAAAAAAAA=,BAD_DIGEST",
    "x-amz-checksum-sha256,AAAAAA==,INVALID_REQUEST",
    "x-amz-sdk-checksum-algorithm,SHA1,INVALID_REQUEST",
    "x-amz-sdk-checksum-algorithm,XXHASH64,NOT_IMPLEMENTED",
    "x-amz-trailer,x-amz-checksum-crc32,INVALID_REQUEST",
    "content-length,4,INCOMPLETE_BODY",
    "content-length,1048577,MAX_MESSAGE_LENGTH_EXCEEDED"
  })
  void whatAHeaderDeclaresIsChecked(String header, String value, ErrorCode code) {
    Request request = new Wire("PUT", "/b/k", Map.of(header, value), new byte[3]).request();
    assertRefused(code, () -> new Payload(request, new Seal.None()).bytes(LIMIT));
  }

  @Test
  void framingWithoutAStreamingModeIsRefusedAndNotStored() {
    Map<String, String> headers =
        Map.of("content-encoding", "aws-chunked", "x-amz-decoded-content-length", "1");
    Request request =
        new Wire("PUT", "/b/k", headers, "1\r\nx\r\n0\r\n\r\n".getBytes(UTF_8)).request();
    assertRefused(ErrorCode.INVALID_REQUEST, () -> new Payload(request, new Seal.None()));
  }

  private static byte[] receive(Wire wire) {
    Request request = wire.request();
    Seal seal =
        new Authenticator(Signing.KEY, id -> Optional.empty(), Clock.systemUTC())
            .bySignature(request, Optional.empty())
            .seal();
    return new Payload(request, seal).bytes(LIMIT);
  }
}
