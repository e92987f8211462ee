package dev.berth.gateway.keys;

import dev.berth.client.FileId;
import dev.berth.client.Name;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Locks on directory entries, within this process. They join a look at an entry to a change of it
 * where the file system has no single operation for both. Hold one at a time.
 */
public final class NameLocks {
  private final Object[] stripes = Stream.generate(Object::new).limit(1024).toArray();

  public <T> T holding(FileId directory, Name name, Supplier<T> action) {
    synchronized (stripes[Math.floorMod(Objects.hash(directory.number(), name), stripes.length)]) {
      return action.get();
    }
  }
}
