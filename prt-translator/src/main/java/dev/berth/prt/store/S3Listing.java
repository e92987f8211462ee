package dev.berth.prt.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.prt.s3.Element;
import dev.berth.prt.s3.S3Request;
import java.net.URLDecoder;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Gathers one listing from pages, which S3 may end early, and refuses any that it cannot trust. */
final class S3Listing {
  private final String root;
  private final String prefix;
  private final int limit;
  private final S3Errors errors;
  private final List<ObjectStore.Listed> found = new ArrayList<>();
  private S3Request request;
  private Bytes previous;
  private String token = "";
  private boolean truncated = true;

  /** Lists under the store's {@code root}, as {@link ObjectStore#list} does. */
  S3Listing(String root, String prefix, String after, int limit, S3Errors errors) {
    this.root = root;
    this.prefix = root + prefix;
    this.limit = limit;
    this.errors = errors;
    this.previous = Bytes.utf8(root + after);
    // XML cannot hold every foreign key unencoded.
    this.request =
        new S3Request("GET", "")
            .withQuery("list-type", "2")
            .withQuery("encoding-type", "url")
            .withQuery("prefix", this.prefix);
    // Starting after the bare root also skips the empty object by which consoles show a folder.
    if (!previous.isEmpty()) {
      request = request.withQuery("start-after", root + after);
    }
  }

  boolean isComplete() {
    return !truncated || found.size() >= limit;
  }

  S3Request nextRequest() {
    return request.withQuery("max-keys", Integer.toString(limit - found.size()));
  }

  void add(Element page) {
    truncated =
        switch (page.text("IsTruncated").orElse("").strip()) {
          case "true" -> true;
          case "false" -> false;
          default -> throw noListing();
        };
    boolean encoded = page.text("EncodingType").equals(Optional.of("url"));
    try {
      page.all("Contents").forEach(object -> add(object, encoded));
    } catch (IllegalArgumentException | DateTimeParseException e) {
      throw noListing();
    }
    if (!isComplete()) {
      token =
          page.text("NextContinuationToken")
              .filter(next -> !next.equals(token))
              .orElseThrow(() -> errors.unsupported("cuts a listing short with no way to go on"));
      request = request.withQuery("continuation-token", token);
    }
  }

  List<ObjectStore.Listed> objects() {
    return List.copyOf(found.subList(0, Math.min(limit, found.size())));
  }

  private void add(Element object, boolean encoded) {
    String sent = object.text("Key").orElseThrow(this::noListing);
    String key = encoded ? URLDecoder.decode(sent, UTF_8) : sent;
    Bytes position = Bytes.utf8(key);
    if (position.compareTo(previous) <= 0 || !key.startsWith(prefix)) {
      throw errors.unsupported("lists keys out of order");
    }
    previous = position;
    found.add(
        new ObjectStore.Listed(
            key.substring(root.length()),
            Long.parseLong(object.text("Size").orElseThrow(this::noListing)),
            object.text("LastModified").map(Instant::parse).orElse(Instant.EPOCH)));
  }

  private BerthException noListing() {
    return errors.unsupported("answers a LIST with something that is no listing");
  }
}
