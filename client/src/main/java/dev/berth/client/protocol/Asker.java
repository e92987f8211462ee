package dev.berth.client.protocol;

import dev.berth.client.Credentials;
import dev.berth.client.serving.Observation;
import java.util.Optional;

/**
 * For whom a request is made.
 *
 * @param observing whether it is for an {@link Observation}, and so wants more than the reply
 * @param requestId by which an outside client's repeat of a change to a name is known
 * @param holder the incarnation that holds the objects that the request names, or zero. If that is
 *     revoked, the request fails.
 */
public record Asker(
    Credentials credentials, boolean observing, Optional<Long> requestId, long holder) {
  /** The node itself, or a caller whose permission has been checked. */
  public static final Asker ROOT = of(Credentials.ROOT);

  public static Asker of(Credentials credentials) {
    return new Asker(credentials, false, Optional.empty(), 0);
  }

  public static Asker observer(Credentials credentials, Optional<Long> requestId) {
    return new Asker(credentials, true, requestId, 0);
  }

  public Asker heldBy(long writer) {
    return new Asker(credentials, observing, requestId, writer);
  }
}
