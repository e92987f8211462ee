package dev.berth.metatable;

import dev.berth.Bytes;

/** A key and its value. Below {@link Transaction}, an empty value marks a deleted row. */
public record Row(Bytes key, Bytes value) {
  boolean isDeletion() {
    return value.isEmpty();
  }
}
