package dev.berth.prt.store;

import dev.berth.prt.s3.Element;
import dev.berth.prt.s3.S3Reply;
import java.io.IOException;
import java.util.Optional;

/** What an S3 store said against a request. */
final class S3Refusal extends IOException {
  private static final int MAX_BODY_BYTES = 64 << 10;

  final int status;
  final String code;

  /** The bucket's region, if the store told it. */
  final transient Optional<String> region;

  private S3Refusal(int status, Element error, Optional<String> region) {
    super(
        ("HTTP " + status + " " + error.text("Code").orElse("")).strip()
            + error.text("Message").filter(text -> !text.isBlank()).map(": "::concat).orElse(""));
    this.status = status;
    this.code = error.text("Code").orElse("");
    this.region = region;
  }

  static S3Refusal of(S3Reply reply) throws IOException {
    Element error = Element.parse(reply.atMost(MAX_BODY_BYTES)).orElse(Element.NONE);
    return new S3Refusal(reply.status(), error, reply.header("x-amz-bucket-region"));
  }

  /** Reads an error inside a reply whose status as a whole is 200. */
  static S3Refusal within(Element error) {
    boolean denied = error.text("Code").equals(Optional.of("AccessDenied"));
    return new S3Refusal(denied ? 403 : 200, error, Optional.empty());
  }

  /** A 404 alone could come from any web server. */
  boolean isMissingKey() {
    return code.equals("NoSuchKey");
  }
}
