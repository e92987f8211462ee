package dev.berth.maintenance;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.Content;
import dev.berth.client.ContentWriter;
import dev.berth.client.Credentials;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.FileType;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import dev.berth.client.Volume;
import dev.berth.client.VolumeOptions;
import dev.berth.client.VolumePath;
import dev.berth.client.node.Tuning;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.client.sim.Cluster;
import dev.berth.metatable.TableLayout;
import dev.berth.prt.data.DataLayout;
import dev.berth.prt.store.ObjectStore;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** One node of a simulated volume, and short ways to write and read its trees. */
final class Site {
  /** Sizes so small that a few bytes make blocks, packs, spilled pages and checkpoints. */
  static final Tuning TINY =
      new Tuning(
          new Tuning.Budget(40_000, 20_000, 400_000, 200_000),
          new DataLayout(16, 1000, 6, 4, 4),
          new TableLayout(400, 4000, 20_000, 3),
          256);

  final Cluster cluster;
  final Cluster.Machine machine;
  final Volume volume;
  final ServedFileSystem fs;

  Site() {
    this(new Cluster(1), Cluster.OPTIONS);
  }

  private Site(Cluster cluster, VolumeOptions options) {
    this.cluster = cluster;
    this.machine = cluster.newMachine();
    this.volume = machine.open(options, TINY);
    this.fs = ServedFileSystem.of(root(volume));
  }

  Site join() {
    return join(Cluster.OPTIONS);
  }

  Site join(VolumeOptions options) {
    return new Site(cluster, options);
  }

  /** Closes this node, and returns another that has nothing cached. */
  Site reopen() {
    volume.close();
    return join();
  }

  Snapshots snapshots() {
    return Snapshots.of(volume);
  }

  Jobs jobs() {
    return Jobs.of(volume);
  }

  Collector.Report collect() {
    return Collector.of(volume).collect(Duration.ZERO);
  }

  List<ObjectStore.Listed> objects(String prefix) {
    return cluster.objects.list(prefix, "", Integer.MAX_VALUE).join();
  }

  long storedBytes(String prefix) {
    return objects(prefix).stream().mapToLong(ObjectStore.Listed::sizeBytes).sum();
  }

  static FileSystem root(Volume tree) {
    return tree.fileSystem(Credentials.ROOT);
  }

  static Stat stat(FileSystem fs, String path) {
    return fs.resolveLink(VolumePath.of(path));
  }

  static Stat write(FileSystem fs, String path, String text) {
    try (ContentWriter writer = fs.newContent(ContentWriter.Urgency.BULK)) {
      writer.write(text.getBytes(UTF_8));
      return create(fs, path, writer.content());
    }
  }

  static Stat create(FileSystem fs, String path, Content content) {
    VolumePath parsed = VolumePath.of(path);
    FileId directory = fs.mkdirs(parsed.parent(), Attributes.NONE).id();
    return fs.create(
        directory, parsed.name(), new NewFile.Regular(content), Attributes.NONE, Expect.ANY);
  }

  static void rename(FileSystem fs, String from, String to) {
    VolumePath source = VolumePath.of(from);
    VolumePath target = VolumePath.of(to);
    FileId directory = fs.mkdirs(target.parent(), Attributes.NONE).id();
    fs.rename(
        fs.resolve(source.parent()).id(), source.name(), directory, target.name(), Expect.ANY);
  }

  static void link(FileSystem fs, String from, String to) {
    VolumePath target = VolumePath.of(to);
    FileId directory = fs.mkdirs(target.parent(), Attributes.NONE).id();
    fs.link(stat(fs, from).id(), directory, target.name(), Expect.ABSENT);
  }

  /** Removes a file, or a directory with all below it. */
  static void remove(FileSystem fs, String path) {
    VolumePath parsed = VolumePath.of(path);
    Stat stat = stat(fs, path);
    FileId parent = fs.resolve(parsed.parent()).id();
    if (stat.isDirectory()) {
      fs.entries(stat.id()).forEach(entry -> remove(fs, path + "/" + entry.name()));
      fs.rmdir(parent, parsed.name());
    } else {
      fs.unlink(parent, parsed.name(), Expect.ANY);
    }
  }

  static String text(InputStream in) {
    try (in) {
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns the text of each regular file, by path. */
  static Map<String, String> files(FileSystem fs) {
    Map<String, String> files = new TreeMap<>();
    addFiles(fs, fs.root(), "", files);
    return files;
  }

  static Errno errno(Runnable action) {
    try {
      action.run();
      return null;
    } catch (BerthException e) {
      return e.errno();
    }
  }

  static void addFiles(FileSystem fs, FileId directory, String path, Map<String, String> files) {
    for (DirectoryEntry entry : fs.entries(directory)) {
      String child = path + "/" + entry.name();
      if (entry.stat().isDirectory()) {
        addFiles(fs, entry.stat().id(), child, files);
      } else if (entry.stat().type() == FileType.REGULAR) {
        files.put(child, text(fs.content(entry.stat()).stream()));
      }
    }
  }
}
