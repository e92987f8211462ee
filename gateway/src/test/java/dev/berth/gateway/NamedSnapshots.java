package dev.berth.gateway;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.VolumePath;
import dev.berth.gateway.admin.SnapshotKeeper;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** Keeps only the names of snapshots, since the real ones are in a module out of reach. */
final class NamedSnapshots implements SnapshotKeeper {
  private final Map<String, Entry> entries = new ConcurrentHashMap<>();

  @Override
  public List<Entry> list(String prefix) {
    return entries.values().stream().filter(entry -> entry.name().startsWith(prefix)).toList();
  }

  @Override
  public Entry create(VolumePath directory, String name) {
    Entry entry = new Entry(name, Instant.now(), directory, Optional.empty());
    if (entries.putIfAbsent(name, entry) != null) {
      throw new BerthException(Errno.EEXIST, "the name is taken");
    }
    return entry;
  }

  @Override
  public void delete(String name) {
    if (entries.remove(name) == null) {
      throw new BerthException(Errno.ENOENT, "there is no such snapshot");
    }
  }
}
