package dev.berth.prt.data;

import dev.berth.prt.format.Incarnation;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * What a process is working on that no row may name yet, or any longer. It tells each cut, so that
 * the collector spares it. Thread-safe.
 */
public final class Holds {
  /** All of a writer's objects from a counter on, and some extents of anyone's. */
  public record Report(long floor, List<Extent> extents) {}

  /** Keeps every object that the process starts while it is open, and what is added to it. */
  public final class Hold implements AutoCloseable {
    private final long writer = incarnation.number();
    private final long floor = packs.floor();
    private final List<ExtentList> sources = new ArrayList<>(0);
    private volatile long closedInEpoch = Long.MIN_VALUE;

    /** Returns whose hold it is. It is void once that incarnation has been revoked. */
    public long writer() {
      return writer;
    }

    /** Keeps extents from the next cut on. The caller must then find that they are still live. */
    public void add(ExtentList source) {
      synchronized (Holds.this) {
        sources.add(source);
      }
    }

    /** Returns the last epoch in which all that it keeps is known to have been safe. */
    public long safeInEpoch() {
      long epoch = incarnation.epoch();
      boolean current = incarnation.is(writer);
      long closed = closedInEpoch;
      return closed != Long.MIN_VALUE ? closed : current ? epoch : NEVER;
    }

    @Override
    public void close() {
      closedInEpoch = safeInEpoch();
      synchronized (Holds.this) {
        open.remove(this);
      }
    }
  }

  /** Stands for no epoch. */
  public static final long NEVER = -1;

  private final Incarnation incarnation;
  private final PackWriter packs;

  // Guarded by this.
  private final Set<Hold> open = new LinkedHashSet<>();
  private final Map<Reference<?>, ExtentList> reading = new LinkedHashMap<>();
  private final ReferenceQueue<Object> abandoned = new ReferenceQueue<>();

  public Holds(Incarnation incarnation, PackWriter packs) {
    this.incarnation = incarnation;
    this.packs = packs;
  }

  /** Starts a hold. The process must have been a writer. */
  public synchronized Hold take() {
    Hold hold = new Hold();
    open.add(hold);
    return hold;
  }

  /** Keeps extents until the result is run, or their reader is no longer referred to. */
  synchronized Runnable whileRead(Object reader, ExtentList extents) {
    forgetAbandoned();
    Reference<?> key = new WeakReference<>(reader, abandoned);
    reading.put(key, extents);
    return () -> {
      synchronized (this) {
        reading.remove(key);
      }
    };
  }

  public synchronized Report report() {
    forgetAbandoned();
    long floor = packs.floor();
    Set<Extent> extents = new LinkedHashSet<>();
    for (Hold hold : open) {
      floor = Math.min(floor, hold.floor);
      hold.sources.forEach(source -> extents.addAll(source.extents()));
    }
    reading.values().forEach(source -> extents.addAll(source.extents()));
    return new Report(floor, extents.stream().filter(extent -> !extent.isInline()).toList());
  }

  private void forgetAbandoned() {
    for (Reference<?> key = abandoned.poll(); key != null; key = abandoned.poll()) {
      reading.remove(key);
    }
  }
}
