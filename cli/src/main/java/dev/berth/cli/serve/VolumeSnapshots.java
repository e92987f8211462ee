package dev.berth.cli.serve;

import dev.berth.client.Volume;
import dev.berth.client.VolumePath;
import dev.berth.gateway.admin.SnapshotKeeper;
import dev.berth.maintenance.Snapshot;
import dev.berth.maintenance.Snapshots;
import java.util.List;

/** Lets the gateway's snapshots be those of {@code berth snapshot}. */
record VolumeSnapshots(Volume volume) implements SnapshotKeeper {

  @Override
  public List<Entry> list(String prefix) {
    return Snapshots.of(volume).list(prefix).stream().map(VolumeSnapshots::entryOf).toList();
  }

  @Override
  public Entry create(VolumePath directory, String name) {
    return entryOf(Snapshots.of(volume).create(directory, name));
  }

  @Override
  public void delete(String name) {
    Snapshots.of(volume).delete(name);
  }

  private static Entry entryOf(Snapshot snapshot) {
    return new Entry(snapshot.name(), snapshot.created(), snapshot.path(), snapshot.job());
  }
}
