package dev.berth.gateway.keys;

import dev.berth.Bytes;
import java.util.Optional;

/** Sees what is done with a bucket's keys, and can stop it by throwing. */
public interface Watcher {
  Watcher NONE = new Watcher() {};

  /** Is told what a key, or one version of it, holds, before whoever asked. */
  default void found(Bytes key, Optional<Long> version, Optional<StoredObject> object) {}

  default void deleting(Bytes key, Optional<Long> version) {}
}
