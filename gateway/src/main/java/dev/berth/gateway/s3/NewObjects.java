package dev.berth.gateway.s3;

import dev.berth.gateway.keys.Metadata;
import java.util.Optional;

/** What a put, a copy and a multipart upload have in common. */
final class NewObjects {
  private NewObjects() {}

  /** Returns what a request says about the object that it makes, apart from its bytes. */
  static Metadata metadata(S3Call call) {
    return new Metadata(Optional.empty(), Optional.empty(), ObjectHeaders.toStore(call.request()));
  }
}
