package dev.berth.gateway.auth;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.berth.Bytes;
import dev.berth.gateway.http.ErrorCode;
import java.util.HexFormat;
import java.util.SortedMap;

/**
 * The signatures of an aws-chunked body. Each covers the one before, starting from the request's,
 * so chunks cannot be dropped, reordered or moved to another request. Not thread-safe.
 */
public final class SignatureChain {
  private static final String NO_HEADERS = Signer.sha256(new byte[0]);

  private final Signer signer;
  private String previous;

  SignatureChain(Signer signer, String seed) {
    this.signer = signer;
    this.previous = seed;
  }

  public void checkChunk(Bytes sha256, String signature) {
    String hash = HexFormat.of().formatHex(sha256.toArray());
    if (!signer.signed(signature, Signer.ALGORITHM + "-PAYLOAD", previous, NO_HEADERS, hash)) {
      throw ErrorCode.SIGNATURE_DOES_NOT_MATCH.because("A chunk does not match its signature.");
    }
    previous = signature;
  }

  public void checkTrailer(SortedMap<String, String> trailer, String signature) {
    StringBuilder text = new StringBuilder();
    trailer.forEach((name, value) -> text.append(name).append(':').append(value).append('\n'));
    String hash = Signer.sha256(text.toString().getBytes(ISO_8859_1));
    if (!signer.signed(signature, Signer.ALGORITHM + "-TRAILER", previous, hash)) {
      throw ErrorCode.SIGNATURE_DOES_NOT_MATCH.because("The trailer does not match its signature.");
    }
  }
}
