package dev.berth.gateway.auth;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.berth.Bytes;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.prt.s3.SigV4;
import java.util.HexFormat;
import java.util.SortedMap;

/**
 * The signatures of an aws-chunked body. Each covers the one before, starting from the request's,
 * so chunks cannot be dropped, reordered or moved to another request. Not thread-safe.
 */
public final class SignatureChain {
  private static final String NO_HEADERS = SigV4.sha256(new byte[0]);

  private final Verifier verifier;
  private String previous;

  SignatureChain(Verifier verifier, String seed) {
    this.verifier = verifier;
    this.previous = seed;
  }

  public void checkChunk(Bytes sha256, String signature) {
    String hash = HexFormat.of().formatHex(sha256.toArray());
    if (!verifier.signed(signature, SigV4.ALGORITHM + "-PAYLOAD", previous, NO_HEADERS, hash)) {
      throw ErrorCode.SIGNATURE_DOES_NOT_MATCH.because("A chunk does not match its signature.");
    }
    previous = signature;
  }

  public void checkTrailer(SortedMap<String, String> trailer, String signature) {
    StringBuilder text = new StringBuilder();
    trailer.forEach((name, value) -> text.append(name).append(':').append(value).append('\n'));
    String hash = SigV4.sha256(text.toString().getBytes(ISO_8859_1));
    if (!verifier.signed(signature, SigV4.ALGORITHM + "-TRAILER", previous, hash)) {
      throw ErrorCode.SIGNATURE_DOES_NOT_MATCH.because("The trailer does not match its signature.");
    }
  }
}
