package dev.berth.archive.posix;

import static java.util.Objects.requireNonNull;

import dev.berth.client.Name;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a tree of any depth within a few descriptors. Directories that nobody is using are closed,
 * oldest first, and opened again name by name when they are needed. One lock guards all slots.
 */
final class DirectoryPool {
  private static final int MAX_IDLE = 64;

  private final Set<Slot> idle = new LinkedHashSet<>();

  private DirectoryPool() {}

  /** Starts a pool with the top of its tree, which stays open. */
  static Slot top(Descriptor descriptor) {
    Slot top = new DirectoryPool().new Slot(null, descriptor);
    top.pins = 1;
    return top;
  }

  private record Origin(Slot parent, Name name, LocalStat.Identity identity) {}

  /** One directory's place in the pool. */
  final class Slot {
    private final @Nullable Origin origin;
    private @Nullable Descriptor descriptor;
    private int pins;

    private Slot(@Nullable Origin origin, Descriptor descriptor) {
      this.origin = origin;
      this.descriptor = descriptor;
    }

    Slot child(Name name, LocalStat.Identity identity, Descriptor opened) {
      synchronized (idle) {
        Slot child = new Slot(new Origin(this, name, identity), opened);
        child.rest();
        return child;
      }
    }

    /** Returns a descriptor that stays open until {@link #unpin}. */
    Descriptor pin() {
      synchronized (idle) {
        Deque<Slot> closed = new ArrayDeque<>();
        for (Slot at = this; at.descriptor == null; at = requireNonNull(at.origin).parent()) {
          closed.push(at);
        }
        closed.forEach(Slot::reopen);
        pins++;
        idle.remove(this);
        return requireNonNull(descriptor);
      }
    }

    void unpin() {
      synchronized (idle) {
        if (--pins == 0) {
          rest();
        }
      }
    }

    void close() {
      synchronized (idle) {
        if (origin == null) {
          List.copyOf(idle).forEach(Slot::close);
        }
        idle.remove(this);
        Descriptor open = descriptor;
        descriptor = null;
        if (open != null) {
          open.close();
        }
      }
    }

    private void reopen() {
      Origin from = requireNonNull(origin);
      int parent = requireNonNull(from.parent().descriptor).number;
      descriptor = Descriptor.open(parent, from.name().bytes(), LocalDirectory.OPEN_FLAGS, 0);
      if (!descriptor.stat().identity().equals(from.identity())) {
        close();
        throw new PosixException(PosixException.ESTALE, "return to a directory that was replaced");
      }
      rest();
    }

    private void rest() {
      idle.add(this);
      if (idle.size() > MAX_IDLE) {
        idle.iterator().next().close();
      }
    }
  }
}
