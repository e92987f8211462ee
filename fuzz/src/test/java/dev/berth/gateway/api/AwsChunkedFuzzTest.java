package dev.berth.gateway.api;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.fuzz.FuzzTarget;
import dev.berth.fuzz.Requests;
import dev.berth.gateway.auth.Seal;
import dev.berth.gateway.http.Request;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import software.amazon.awssdk.checksums.DefaultChecksumAlgorithm;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;
import software.amazon.awssdk.http.auth.spi.signer.SignedRequest;

/** The first byte chooses a request, and the rest is its body. No other data passes as its own. */
class AwsChunkedFuzzTest extends FuzzTarget {
  private static final byte[] DATA = bytes("5\r\nlooks like framing\r\n0\r\n\r\n");

  private final List<SignedRequest> requests =
      List.of(chunked(true, false), chunked(true, true), chunked(false, true));

  @Override
  protected List<byte[]> seeds() throws IOException {
    List<byte[]> seeds = new ArrayList<>();
    for (SignedRequest request : requests) {
      byte[] body = request.payload().orElseThrow().newStream().readAllBytes();
      seeds.add(bytes((char) seeds.size() + text(body)));
    }
    return seeds;
  }

  @Override
  protected void parse(byte[] input) {
    if (input.length == 0) {
      return;
    }
    String head = Requests.head(requests.get(Math.floorMod(input[0], requests.size())));
    Request request = Requests.parse(head, Arrays.copyOfRange(input, 1, input.length));
    Seal seal = Requests.AUTHENTICATOR.bySignature(request, Optional.empty()).seal();

    assertThat(seal).isInstanceOf(Seal.Chunked.class);
    assertThat(new Payload(request, seal).bytes(1 << 20)).isEqualTo(DATA);
  }

  private static SignedRequest chunked(boolean signed, boolean trailer) {
    return Requests.put(
        "/bucket/key",
        DATA,
        options -> {
          options.putProperty(AwsV4HttpSigner.CHUNK_ENCODING_ENABLED, true);
          options.putProperty(AwsV4HttpSigner.PAYLOAD_SIGNING_ENABLED, signed);
          if (trailer) {
            options.putProperty(AwsV4HttpSigner.CHECKSUM_ALGORITHM, DefaultChecksumAlgorithm.SHA1);
          }
        });
  }
}
