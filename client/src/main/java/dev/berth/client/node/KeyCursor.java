package dev.berth.client.node;

import dev.berth.Bytes;
import dev.berth.client.serving.KeySpace;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Walks keys in order, and can jump ahead. It waits for their leaders. */
interface KeyCursor {
  /** A key's version, or without one a directory that was not entered. It has some key below it. */
  record Step(Bytes key, Optional<KeySpace.Item> item) {}

  /** Returns the next step, or null at the end. */
  @Nullable Step peek();

  void advance();

  /** Passes over all keys below a bound. */
  void seek(Bytes bound);
}
