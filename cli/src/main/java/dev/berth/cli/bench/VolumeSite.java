package dev.berth.cli.bench;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.Credentials;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import dev.berth.client.VolumeOptions;
import dev.berth.client.VolumePath;
import dev.berth.client.serving.ServedVolume;
import java.util.ArrayList;
import java.util.List;

/**
 * A scratch directory of a volume, through the Java API. Its nodes are volumes that are open in
 * this process. They share its memory budget, and talk over TCP as separate processes do.
 */
final class VolumeSite implements Site {
  private static final long MIN_MEMORY_BYTES = 16L << 20;

  private final VolumeOptions options;
  private final int nodes;
  private final VolumePath path = VolumePath.of("/" + Bench.scratchName());

  // Guarded by this, since a signal closes the site from another thread.
  private final List<ServedVolume> volumes = new ArrayList<>();
  private long requestsOfClosed;
  private long bytesWrittenByClosed;
  private boolean closed;

  /** Makes the directory in a volume that exists. */
  VolumeSite(VolumeOptions options, int nodes) {
    this.options =
        options.withMemoryBytes(Math.max(MIN_MEMORY_BYTES, options.memoryBytes() / nodes));
    this.nodes = nodes;
    try (ServedVolume volume = open()) {
      volume.fileSystem(Credentials.ROOT).mkdirs(path, Attributes.NONE);
    }
  }

  VolumePath path() {
    return path;
  }

  /** Opens one more node, which the caller closes. */
  ServedVolume open() {
    return ServedVolume.open(options);
  }

  synchronized ServedVolume volume(int node) {
    if (closed) {
      throw new BerthException(Errno.ECANCELED, "the benchmark was stopped");
    }
    while (volumes.size() < nodes) {
      volumes.add(open());
    }
    return volumes.get(node);
  }

  /** Returns all that its nodes have stored, including what they wrote as they closed. */
  synchronized long bytesWritten() {
    return bytesWrittenByClosed
        + volumes.stream().mapToLong(volume -> volume.traffic().bytesWritten()).sum();
  }

  private synchronized long requests() {
    return requestsOfClosed
        + volumes.stream().mapToLong(volume -> volume.traffic().requests()).sum();
  }

  @Override
  public int nodes() {
    return nodes;
  }

  @Override
  public VolumeFolder root(int node) {
    return VolumeFolder.at(volume(node), path);
  }

  @Override
  public synchronized void cool() {
    while (!volumes.isEmpty()) {
      ServedVolume volume = volumes.remove(volumes.size() - 1);
      volume.close();
      requestsOfClosed += volume.traffic().requests();
      bytesWrittenByClosed += volume.traffic().bytesWritten();
    }
  }

  @Override
  public Figures time(String phase, Runnable work) {
    long before = requests();
    return Figures.time(phase, work).count("requests", requests() - before);
  }

  @Override
  public synchronized void close() {
    closed = true;
    try {
      cool();
    } finally {
      try (ServedVolume volume = open()) {
        FileSystem fs = volume.fileSystem(Credentials.ROOT);
        remove(fs, fs.root(), path.name(), fs.resolve(path));
      }
    }
  }

  private static void remove(FileSystem fs, FileId parent, Name name, Stat stat) {
    if (stat.isDirectory()) {
      fs.entries(stat.id()).forEach(entry -> remove(fs, stat.id(), entry.name(), entry.stat()));
      fs.rmdir(parent, name);
    } else {
      fs.unlink(parent, name, Expect.ANY);
    }
  }
}
