package dev.berth.gateway.api;

import dev.berth.gateway.checksum.Algorithm;
import dev.berth.gateway.checksum.Checksum;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Request;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Reads the {@code x-amz-checksum} family of headers. */
public final class ChecksumHeaders {
  private ChecksumHeaders() {}

  /** Returns the one checksum among some headers or in a trailer. */
  public static Optional<Checksum> value(Map<String, String> headers) {
    List<Checksum> found = new ArrayList<>();
    for (Algorithm algorithm : Algorithm.values()) {
      String text = headers.get(algorithm.header());
      if (text != null) {
        found.add(
            Checksum.parse(algorithm, text)
                .orElseThrow(
                    () ->
                        ErrorCode.INVALID_REQUEST.because(algorithm.header() + " is not valid.")));
      }
    }
    if (found.size() > 1) {
      throw ErrorCode.INVALID_REQUEST.because("Send only one x-amz-checksum header.");
    }
    return found.isEmpty() ? Optional.empty() : Optional.of(found.get(0));
  }

  /**
   * Returns the algorithm that a header names, as {@code CRC32} or as {@code x-amz-checksum-crc32}.
   */
  public static Optional<Algorithm> algorithm(Request request, String header) {
    return request
        .header(header)
        .map(
            name ->
                Algorithm.named(name.replaceFirst("(?i)^x-amz-checksum-", ""))
                    .orElseThrow(
                        () ->
                            ErrorCode.NOT_IMPLEMENTED.because(
                                header
                                    + " must name one of "
                                    + List.of(Algorithm.values())
                                    + ".")));
  }
}
