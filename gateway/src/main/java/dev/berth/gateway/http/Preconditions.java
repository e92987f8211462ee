package dev.berth.gateway.http;

import io.undertow.util.DateUtils;
import java.time.Instant;
import java.util.Optional;
import java.util.stream.Stream;

/** The {@code If-} headers of a request, judged in the order of RFC 9110, section 13.2.2. */
public final class Preconditions {
  private final Request request;
  private final String prefix;

  public Preconditions(Request request) {
    this(request, "");
  }

  /** Reads headers whose names have a prefix, as those about the source of a copy do. */
  public Preconditions(Request request, String prefix) {
    this.request = request;
    this.prefix = prefix;
  }

  /** Tells whether a write depends on the ETag of what it replaces. */
  public boolean guardsWrite() {
    return needsExisting() || header("if-none-match").isPresent();
  }

  public boolean needsExisting() {
    return header("if-match").isPresent();
  }

  /**
   * Judges a read, and returns false if the client's copy is current.
   *
   * @throws Refusal if the file is not the one that the client wants
   */
  public boolean shouldSend(Validators file) {
    Optional<String> match = header("if-match");
    if (match.isPresent()) {
      require("if-match", lists(match.get(), file.etag()));
    } else {
      require(
          "if-unmodified-since",
          !date("if-unmodified-since").map(file::modifiedAfter).orElse(false));
    }
    return header("if-none-match")
        .map(tags -> !listsWeakly(tags, file.etag()))
        .or(() -> date("if-modified-since").map(file::modifiedAfter))
        .orElse(true);
  }

  /** Judges a write or a removal, given the ETag of what is there now. */
  public void checkWrite(Optional<String> etag) {
    header("if-match")
        .ifPresent(tags -> require("if-match", etag.isPresent() && lists(tags, etag.get())));
    header("if-none-match")
        .ifPresent(
            tags -> require("if-none-match", etag.isEmpty() || !listsWeakly(tags, etag.get())));
  }

  private void require(String condition, boolean holds) {
    if (!holds) {
      throw ErrorCode.PRECONDITION_FAILED.because(
          "The condition " + prefix + condition + " does not hold.");
    }
  }

  private Optional<String> header(String name) {
    return request.header(prefix + name);
  }

  /** The RFC has a date that cannot be read ignored. */
  private Optional<Instant> date(String name) {
    return header(name).map(DateUtils::parseDate).map(date -> date.toInstant());
  }

  private static boolean listsWeakly(String tags, String etag) {
    return lists(tags.replace("W/", ""), etag);
  }

  /** S3 clients often leave the quotes out. */
  public static boolean lists(String tags, String etag) {
    return Stream.of(tags.split(",", -1))
        .map(String::strip)
        .anyMatch(tag -> tag.equals("*") || tag.replace("\"", "").equals(etag));
  }
}
