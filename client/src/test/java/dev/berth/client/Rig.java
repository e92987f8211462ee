package dev.berth.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.inode.InodeId;
import dev.berth.client.node.Backstage;
import dev.berth.client.node.Tuning;
import dev.berth.client.protocol.Request;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.client.serving.ServedVolume;
import dev.berth.client.sim.Cluster;
import dev.berth.metatable.TableLayout;
import dev.berth.prt.data.DataLayout;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.SeededScheduler;
import dev.berth.prt.sim.SimulatedProcess;
import dev.berth.prt.sim.SimulatedStore;
import dev.berth.prt.store.MemoryStore;
import dev.berth.prt.store.ObjectStore;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;

/** A volume on a simulated store, in a process that can be closed or killed and started again. */
final class Rig {
  /** Sizes so small that a few bytes make blocks, packs, spilled pages, checkpoints and merges. */
  static final Tuning TINY =
      new Tuning(
          new Tuning.Budget(400, 2000, 12_000, 2000),
          new DataLayout(4, 100, 6, 4, 4),
          new TableLayout(100, 300, 800, 3),
          32);

  static final Tuning STANDARD = Tuning.standard(64 << 20);

  final SeededScheduler world;
  final Cluster cluster;
  final MemoryStore objects;
  Cluster.Machine machine;
  SimulatedProcess process;
  SimulatedStore store;
  ServedVolume volume;
  ServedFileSystem fs;

  private final VolumeOptions options;
  private final Tuning tuning;

  Rig(long seed, Tuning tuning) {
    this(new Cluster(seed), Cluster.OPTIONS, tuning);
  }

  private Rig(Cluster cluster, VolumeOptions options, Tuning tuning) {
    this.cluster = cluster;
    this.world = cluster.world;
    this.objects = cluster.objects;
    this.options = options;
    this.tuning = tuning;
    start();
  }

  Rig() {
    this(1, STANDARD);
  }

  /** Starts another process on the store, and leaves the old one as it is. */
  void start() {
    machine = cluster.newMachine();
    process = machine.process;
    store = machine.store;
    volume = machine.open(options, tuning);
    fs = volume.fileSystem(Credentials.ROOT);
  }

  /** Starts another node on the same volume. */
  Rig join(VolumeOptions its) {
    return new Rig(cluster, its, tuning);
  }

  Rig join() {
    return join(options);
  }

  void reopen() {
    volume.close();
    start();
  }

  void crash() {
    process.kill();
    start();
  }

  Stat stat(String path) {
    return fs.resolveLink(VolumePath.of(path));
  }

  FileId id(String path) {
    return stat(path).id();
  }

  FileId mkdirs(String path) {
    return fs.mkdirs(VolumePath.of(path), Attributes.NONE).id();
  }

  Stat write(String path, String text) {
    return write(path, text.getBytes(UTF_8), ContentWriter.Urgency.BULK);
  }

  Stat write(String path, byte[] bytes, ContentWriter.Urgency urgency) {
    VolumePath parsed = VolumePath.of(path);
    FileId directory = fs.mkdirs(parsed.parent(), Attributes.NONE).id();
    try (ContentWriter writer = fs.newContent(urgency)) {
      writer.write(bytes);
      return fs.create(
          directory,
          parsed.name(),
          new NewFile.Regular(writer.content()),
          Attributes.NONE,
          Expect.ANY);
    }
  }

  void rename(String from, String to) {
    VolumePath source = VolumePath.of(from);
    VolumePath target = VolumePath.of(to);
    fs.rename(
        fs.resolve(source.parent()).id(),
        source.name(),
        fs.resolve(target.parent()).id(),
        target.name(),
        Expect.ANY);
  }

  String read(String path) {
    return new String(bytes(stat(path)), UTF_8);
  }

  byte[] bytes(Stat file) {
    try {
      return fs.content(file).stream().readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  List<String> names(String path) {
    List<String> names = new ArrayList<>();
    fs.entries(id(path)).forEach(entry -> names.add(entry.name().toString()));
    return names;
  }

  /** Splits one partition of a directory, if it has that one. */
  void split(FileId directory, int partition) {
    DirectoryId id = InodeId.of(directory).home().withPartition(partition);
    world.await(
        Backstage.send(volume, new Request.Split(id, Long.MIN_VALUE, DirectoryId.MAX_PARTITIONS)));
  }

  List<String> keys(String prefix) {
    return objects.list(prefix, "", Integer.MAX_VALUE).join().stream()
        .map(ObjectStore.Listed::key)
        .toList();
  }

  /** Returns the error code that an action fails with, or null if it succeeds. */
  static Errno errno(Runnable action) {
    try {
      action.run();
      return null;
    } catch (BerthException e) {
      return e.errno();
    }
  }
}
