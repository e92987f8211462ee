package dev.berth.client.protocol;

import dev.berth.client.Credentials;
import dev.berth.client.Observation;

/**
 * For whom a request is made.
 *
 * @param observing whether it is for an {@link Observation}, and so wants more than the reply
 */
public record Asker(Credentials credentials, boolean observing) {
  /** The node itself, or a caller whose permission has been checked. */
  public static final Asker ROOT = new Asker(Credentials.ROOT, false);
}
