package dev.berth.gateway.auth;

import dev.berth.Bytes;
import java.util.Optional;

/** How a signature covers the body, as {@code x-amz-content-sha256} declares. */
public sealed interface Seal {
  /** The body is plain and not signed. */
  record None() implements Seal {}

  /** The body is plain and has this SHA-256. */
  record Whole(Bytes sha256) implements Seal {}

  /** The body is aws-chunked, with a chain of signatures or without. */
  record Chunked(Optional<SignatureChain> signatures, boolean hasTrailer) implements Seal {}
}
