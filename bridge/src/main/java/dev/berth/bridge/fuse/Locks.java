package dev.berth.bridge.fuse;

import static dev.berth.client.FileLock.TO_END;

import dev.berth.bridge.fuse.Handles.Handle;
import dev.berth.client.FileLock;
import dev.berth.client.FileLock.Family;
import dev.berth.client.FileLock.Mode;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongConsumer;
import java.util.function.Predicate;

/**
 * Who on this mount has locked which file, so that closing frees their locks. The kernel keeps no
 * record of its own. Thread-safe.
 */
final class Locks {
  private record Owner(Family family, long number) {
    static Owner of(FileLock lock) {
      return new Owner(lock.family(), lock.owner());
    }
  }

  /**
   * An owner that has taken a lock.
   *
   * @param closing whether one of the handle's descriptors has been closed since
   */
  record Holder(long handle, int pid, boolean closing) {}

  private final Map<Long, Map<Owner, Holder>> byNode = new HashMap<>();
  private final LongConsumer whenFreed;

  /** Takes what to call with a file's node when a close has freed locks on it. */
  Locks(LongConsumer whenFreed) {
    this.whenFreed = whenFreed;
  }

  synchronized void taken(Handle handle, FileLock lock, int pid) {
    byNode
        .computeIfAbsent(handle.node(), node -> new HashMap<>())
        .put(Owner.of(lock), new Holder(handle.number(), pid, false));
  }

  /** Returns who holds a lock, if that is someone on this mount. */
  synchronized Optional<Holder> holder(long node, FileLock lock) {
    return Optional.ofNullable(byNode.get(node)).map(holders -> holders.get(Owner.of(lock)));
  }

  /** A process loses its {@code fcntl} locks on a file when it closes any descriptor for it. */
  void descriptorClosed(Handle handle, long process) {
    closing(handle, held -> held.getKey().equals(new Owner(Family.FCNTL, process)))
        .forEach(owner -> free(handle, owner));
  }

  /** A {@code flock} or an OFD lock lasts until its description's last descriptor is closed. */
  void handleClosed(Handle handle) {
    closing(handle, held -> held.getValue().handle() == handle.number())
        .forEach(owner -> free(handle, owner));
  }

  /** Frees whatever the owner of this lock holds on the file. */
  void giveUp(Handle handle, FileLock lock) {
    if (holder(handle.node(), lock).isPresent()) {
      free(handle, Owner.of(lock));
    }
  }

  private void free(Handle handle, Owner owner) {
    handle.file().tryLock(new FileLock(owner.family(), owner.number(), Mode.NONE, 0, TO_END));
    remove(handle.node(), owner);
    whenFreed.accept(handle.node());
  }

  /** Marks the handle's holders as closing, and returns the owners whose locks end now. */
  private synchronized List<Owner> closing(
      Handle handle, Predicate<Map.Entry<Owner, Holder>> ends) {
    List<Owner> ending = new ArrayList<>();
    for (Map.Entry<Owner, Holder> held : byNode.getOrDefault(handle.node(), Map.of()).entrySet()) {
      if (held.getValue().handle() == handle.number()) {
        held.setValue(new Holder(handle.number(), held.getValue().pid(), true));
      }
      if (ends.test(held)) {
        ending.add(held.getKey());
      }
    }
    return ending;
  }

  private synchronized void remove(long node, Owner owner) {
    byNode.computeIfPresent(
        node,
        (same, holders) -> {
          holders.remove(owner);
          return holders.isEmpty() ? null : holders;
        });
  }
}
