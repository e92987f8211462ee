package dev.berth.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.node.Opener;
import dev.berth.client.node.Platform;
import dev.berth.client.node.Tuning;
import dev.berth.client.protocol.Answer;
import dev.berth.client.protocol.Call;
import dev.berth.client.protocol.Transport;
import dev.berth.client.protocol.Wire;
import dev.berth.metatable.TableLayout;
import dev.berth.prt.data.DataLayout;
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
  final MemoryStore objects = new MemoryStore(Runnable::run);
  SimulatedProcess process;
  SimulatedStore store;
  Volume volume;
  FileSystem fs;

  private final Tuning tuning;

  Rig(long seed, Tuning tuning) {
    this.world = new SeededScheduler(seed);
    this.tuning = tuning;
    start();
  }

  Rig() {
    this(1, STANDARD);
  }

  /** Starts another process on the store, and leaves the old one as it is. */
  void start() {
    process = new SimulatedProcess(world);
    store = new SimulatedStore(objects, process);
    VolumeOptions options =
        VolumeOptions.of("simulated").withCreation(VolumeOptions.Creation.IF_MISSING);
    volume = Opener.open(options, new Platform(store, process, Rig::serializing, "a test"), tuning);
    fs = volume.fileSystem(Credentials.ROOT);
  }

  void reopen() {
    volume.close();
    start();
  }

  void crash() {
    process.kill();
    start();
  }

  /** Sends every call and answer through their wire form, as forwarding would. */
  private static Transport serializing(Transport leader) {
    return call ->
        leader
            .send(Wire.decode(Call.class, Wire.encode(Call.class, call)))
            .thenApply(answer -> Wire.decode(Answer.class, Wire.encode(Answer.class, answer)));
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
