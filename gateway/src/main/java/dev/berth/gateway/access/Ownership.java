package dev.berth.gateway.access;

import dev.berth.gateway.http.ErrorCode;
import java.util.stream.Stream;

/** Who owns the objects that others put in a bucket. */
public enum Ownership {
  /** Whoever puts them. A bucket without the setting behaves so too. */
  OBJECT_WRITER("ObjectWriter"),
  /** The bucket's owner, if they are put with {@code bucket-owner-full-control}. */
  BUCKET_OWNER_PREFERRED("BucketOwnerPreferred"),
  /** The bucket's owner, who owns all others too. ACLs count for nothing. */
  BUCKET_OWNER_ENFORCED("BucketOwnerEnforced");

  private final String s3Name;

  Ownership(String s3Name) {
    this.s3Name = s3Name;
  }

  public static Ownership named(String name) {
    return Stream.of(values())
        .filter(value -> value.s3Name.equals(name))
        .findFirst()
        .orElseThrow(
            () -> ErrorCode.INVALID_ARGUMENT.because("'" + name + "' is no kind of ownership."));
  }

  public String s3Name() {
    return s3Name;
  }
}
