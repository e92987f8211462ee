package dev.berth.gateway.api;

import dev.berth.gateway.auth.Seal;
import dev.berth.gateway.checksum.Algorithm;
import dev.berth.gateway.checksum.Hasher;
import dev.berth.gateway.http.BlockInputStream;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Refusal;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Strips the aws-chunked framing from a body and checks its signatures.
 *
 * <pre>
 * body    = { hex-size [";chunk-signature=" hex] CRLF data CRLF } "0" [...] CRLF trailer CRLF
 * trailer = { name ":" value CRLF } ["x-amz-trailer-signature:" hex CRLF]
 * </pre>
 *
 * <p>A chunk's bytes are passed on before its signature is checked, so that its size does not
 * matter. Nothing may be trusted until the stream has ended.
 */
final class AwsChunkedStream extends BlockInputStream {
  private static final int MAX_LINE_BYTES = 256;
  private static final int MAX_TRAILER_LINES = 8;
  private static final Pattern CHUNK_HEAD =
      Pattern.compile("(\\p{XDigit}{1,15})(?:;chunk-signature=(\\p{XDigit}{64}))?");

  private final InputStream in;
  private final Seal.Chunked seal;
  private final SortedMap<String, String> trailer = new TreeMap<>();
  private Hasher chunkHash = Algorithm.SHA256.newHasher();
  private String chunkSignature = "";
  private long leftInChunk;
  private boolean ended;

  AwsChunkedStream(InputStream body, Seal.Chunked seal) {
    this.in = new BufferedInputStream(body);
    this.seal = seal;
  }

  /** Returns the headers that followed the data, once the stream has ended. */
  Map<String, String> trailer() {
    return trailer;
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    if (leftInChunk == 0 && !ended) {
      startChunk();
    }
    if (ended) {
      return -1;
    }
    int count = in.read(bytes, offset, (int) Math.min(length, leftInChunk));
    if (count < 0) {
      throw cutShort();
    }
    if (seal.signatures().isPresent()) {
      chunkHash.update(bytes, offset, count);
    }
    leftInChunk -= count;
    if (leftInChunk == 0) {
      if (!readLine().orElseThrow(AwsChunkedStream::cutShort).isEmpty()) {
        throw malformed("a chunk is longer than it says");
      }
      checkChunk();
    }
    return count;
  }

  private void startChunk() throws IOException {
    Matcher head = CHUNK_HEAD.matcher(readLine().orElseThrow(AwsChunkedStream::cutShort));
    if (!head.matches()) {
      throw malformed("a chunk does not start with its size");
    }
    leftInChunk = Long.parseLong(head.group(1), 16);
    chunkSignature = Objects.requireNonNullElse(head.group(2), "");
    if (leftInChunk == 0) {
      checkChunk();
      readTrailer();
      ended = true;
    }
  }

  private void checkChunk() {
    if (seal.signatures().isPresent()) {
      seal.signatures().get().checkChunk(chunkHash.finish(), chunkSignature);
      chunkHash = Algorithm.SHA256.newHasher();
    }
  }

  /** Clients differ on where they put empty lines here, so those mean nothing. */
  private void readTrailer() throws IOException {
    int lines = 0;
    for (Optional<String> line = readLine(); line.isPresent(); line = readLine()) {
      String[] halves = line.get().split(": *", 2);
      if (seal.hasTrailer() && halves.length == 2) {
        trailer.put(halves[0].toLowerCase(Locale.ROOT), halves[1]);
      } else if (!line.get().isEmpty()) {
        throw malformed("there is more after the last chunk");
      }
      if (++lines > MAX_TRAILER_LINES) {
        throw malformed("the trailer has more than " + MAX_TRAILER_LINES + " lines");
      }
    }
    String signature = Objects.requireNonNullElse(trailer.remove("x-amz-trailer-signature"), "");
    if (seal.hasTrailer()) {
      seal.signatures().ifPresent(chain -> chain.checkTrailer(trailer, signature));
    }
  }

  /** Returns nothing at the end of the body. */
  private Optional<String> readLine() throws IOException {
    StringBuilder line = new StringBuilder();
    for (int next = in.read(); next != '\n'; next = in.read()) {
      if (next < 0) {
        if (line.isEmpty()) {
          return Optional.empty();
        }
        throw cutShort();
      }
      if (line.append((char) next).length() > MAX_LINE_BYTES) {
        throw malformed("a line has more than " + MAX_LINE_BYTES + " bytes");
      }
    }
    return Optional.of(line.substring(0, line.length() - (line.toString().endsWith("\r") ? 1 : 0)));
  }

  private static Refusal cutShort() {
    return ErrorCode.INCOMPLETE_BODY.because("The aws-chunked body ends too early.");
  }

  private static Refusal malformed(String how) {
    return ErrorCode.INVALID_REQUEST.because("The aws-chunked body is malformed: " + how + ".");
  }
}
