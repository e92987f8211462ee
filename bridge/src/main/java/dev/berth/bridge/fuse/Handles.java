package dev.berth.bridge.fuse;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.OpenFile;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/** The regular files that the kernel has open. Thread-safe. */
final class Handles {
  /**
   * One open file description.
   *
   * @param direct whether its reads and writes go past the page cache
   */
  record Handle(long number, long node, OpenFile file, boolean writable, boolean direct) {}

  private final Map<Long, Handle> open = new ConcurrentHashMap<>();
  private final AtomicLong lastNumber = new AtomicLong();

  Handle add(long node, OpenFile file, boolean writable, boolean direct) {
    Handle handle = new Handle(lastNumber.incrementAndGet(), node, file, writable, direct);
    open.put(handle.number(), handle);
    return handle;
  }

  Handle get(long number) {
    Handle handle = open.get(number);
    if (handle == null) {
      throw new BerthException(Errno.EBADF, "the file is not open");
    }
    return handle;
  }

  List<Handle> all() {
    return List.copyOf(open.values());
  }

  void close(Handle handle) {
    open.remove(handle.number());
    handle.file().close();
  }
}
