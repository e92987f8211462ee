package dev.berth.gateway.api;

import static java.util.Objects.requireNonNull;

import dev.berth.client.Content;
import dev.berth.client.ContentWriter;
import dev.berth.gateway.auth.Seal;
import dev.berth.gateway.checksum.Algorithm;
import dev.berth.gateway.checksum.Checksum;
import dev.berth.gateway.checksum.Hasher;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Request;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * A request's body, checked against all that the client said about it: length, signatures,
 * Content-MD5 and checksum. A method that returns has passed every check, so what is committed
 * afterwards is what the client sent. The body can be read once.
 */
public final class Payload {
  /** The most bytes in one upload. */
  public static final long MAX_BYTES = 5L << 30;

  private static final int BUFFER_BYTES = 64 << 10;

  /**
   * A body that has been written to the volume and has no name yet.
   *
   * @param md5 the MD5 of the bytes, in hex
   */
  public record Received(Content content, String md5, Optional<Checksum> checksum) {}

  private interface Sink {
    void write(byte[] bytes, int offset, int length);
  }

  private final Request request;
  private final Seal seal;
  private final Optional<Long> declaredSize;
  private final Optional<Checksum> declaredMd5;
  private final Optional<Checksum> headerChecksum;
  private final Optional<Algorithm> trailerAlgorithm;
  private final Map<Algorithm, Hasher> hashers = new EnumMap<>(Algorithm.class);
  private final Map<Algorithm, Checksum> computed = new EnumMap<>(Algorithm.class);

  public Payload(Request request, Seal seal) {
    this.request = request;
    this.seal = seal;
    declaredSize =
        request.sizeHeader(
            seal instanceof Seal.Chunked ? "x-amz-decoded-content-length" : "content-length");
    declaredMd5 = request.header("content-md5").map(Payload::parseMd5);
    headerChecksum = ChecksumHeaders.value(request.headers());
    trailerAlgorithm = ChecksumHeaders.algorithm(request, "x-amz-trailer");
    checkDeclarations();
  }

  /** Returns the algorithm of the checksum that the client sends, if it sends one. */
  public Optional<Algorithm> algorithm() {
    return headerChecksum.map(Checksum::algorithm).or(() -> trailerAlgorithm);
  }

  public Optional<Long> declaredSize() {
    return declaredSize;
  }

  public Received store(ContentWriter writer) {
    return store(writer, algorithm());
  }

  /** Streams the body into new content, and returns it with a checksum of the wanted kind. */
  public Received store(ContentWriter writer, Optional<Algorithm> wanted) {
    if (declaredSize.isEmpty() && request.header("transfer-encoding").isEmpty()) {
      throw ErrorCode.MISSING_CONTENT_LENGTH.because("The request does not give its length.");
    }
    wanted.ifPresent(this::compute);
    transfer(writer::write, MAX_BYTES, ErrorCode.ENTITY_TOO_LARGE);
    return new Received(writer.content(), result(Algorithm.MD5).hex(), wanted.map(this::result));
  }

  /**
   * Returns the body as a stream. If the client has vouched for it, it is first stored and checked
   * whole. Otherwise it is passed on as it comes, and may have any length.
   */
  public InputStream open(Supplier<ContentWriter> spool) {
    boolean vouchedFor =
        !(seal instanceof Seal.None) || declaredMd5.isPresent() || algorithm().isPresent();
    return vouchedFor ? store(spool.get()).content().stream() : request.body();
  }

  /** Reads a message into memory. */
  public byte[] bytes(int maxBytes) {
    ByteArrayOutputStream message = new ByteArrayOutputStream();
    transfer(message::write, maxBytes, ErrorCode.MAX_MESSAGE_LENGTH_EXCEEDED);
    return message.toByteArray();
  }

  private void checkDeclarations() {
    if (trailerAlgorithm.isPresent()
        && (headerChecksum.isPresent()
            || !(seal instanceof Seal.Chunked body && body.hasTrailer()))) {
      throw ErrorCode.INVALID_REQUEST.because(
          "x-amz-trailer needs a streaming mode with a trailer, and no other checksum.");
    }
    // Content-Encoding alone proves nothing: clients copy it from other objects onto plain bodies.
    if (!(seal instanceof Seal.Chunked)
        && request.header("content-encoding").orElse("").contains("aws-chunked")
        && request.header("x-amz-decoded-content-length").isPresent()) {
      throw ErrorCode.INVALID_REQUEST.because(
          "An aws-chunked body needs a streaming mode in x-amz-content-sha256.");
    }
    Optional<Algorithm> named = ChecksumHeaders.algorithm(request, "x-amz-sdk-checksum-algorithm");
    if (named.isPresent() && !named.equals(algorithm())) {
      throw ErrorCode.INVALID_REQUEST.because(
          "The request announces a " + named.get() + " checksum but carries none.");
    }
  }

  private void transfer(Sink sink, long maxBytes, ErrorCode tooLarge) {
    compute(Algorithm.MD5);
    algorithm().ifPresent(this::compute);
    if (seal instanceof Seal.Whole) {
      compute(Algorithm.SHA256);
    }
    InputStream body =
        seal instanceof Seal.Chunked chunked
            ? new AwsChunkedStream(request.body(), chunked)
            : request.body();
    long expected = declaredSize.orElse(0L);
    byte[] buffer = new byte[(int) Math.min(BUFFER_BYTES, declaredSize.orElse(MAX_BYTES) + 1)];
    long size = 0;
    for (int count = 0; count >= 0; count = read(body, buffer)) {
      size += count;
      if (Math.max(size, expected) > maxBytes) {
        throw tooLarge.because("The body may have at most " + maxBytes + " bytes.");
      }
      for (Hasher hasher : hashers.values()) {
        hasher.update(buffer, 0, count);
      }
      sink.write(buffer, 0, count);
    }
    if (declaredSize.isPresent() && size != expected) {
      throw ErrorCode.INCOMPLETE_BODY.because(
          "The body has " + size + " bytes, not the " + expected + " declared.");
    }
    hashers.forEach((kind, hasher) -> computed.put(kind, new Checksum(kind, hasher.finish())));
    verify(body instanceof AwsChunkedStream chunks ? chunks.trailer() : Map.of());
  }

  private void verify(Map<String, String> trailer) {
    if (seal instanceof Seal.Whole whole
        && !whole.sha256().equals(result(Algorithm.SHA256).value())) {
      throw ErrorCode.CONTENT_SHA256_MISMATCH.because(
          "The body does not match x-amz-content-sha256.");
    }
    if (!trailer
        .keySet()
        .equals(trailerAlgorithm.map(kind -> Set.of(kind.header())).orElse(Set.of()))) {
      throw ErrorCode.MALFORMED_TRAILER.because("The trailer is not what x-amz-trailer announced.");
    }
    Stream.of(declaredMd5, headerChecksum, ChecksumHeaders.value(trailer))
        .flatMap(Optional::stream)
        .forEach(
            declared -> {
              if (!declared.equals(result(declared.algorithm()))) {
                throw ErrorCode.BAD_DIGEST.because(
                    "The body does not match its " + declared.algorithm() + " checksum.");
              }
            });
  }

  private void compute(Algorithm algorithm) {
    hashers.computeIfAbsent(algorithm, Algorithm::newHasher);
  }

  private Checksum result(Algorithm algorithm) {
    return requireNonNull(computed.get(algorithm));
  }

  private static int read(InputStream body, byte[] buffer) {
    try {
      return body.read(buffer);
    } catch (InterruptedIOException e) {
      throw ErrorCode.REQUEST_TIMEOUT.because("The body came too slowly.");
    } catch (IOException e) {
      throw ErrorCode.INCOMPLETE_BODY.because("The body was cut off.");
    }
  }

  private static Checksum parseMd5(String text) {
    return Checksum.parse(Algorithm.MD5, text)
        .orElseThrow(() -> ErrorCode.INVALID_DIGEST.because("Content-MD5 is no MD5 in Base64."));
  }
}
