package dev.berth.cli.released;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.bridge.nfs.ReleasedHandles;
import dev.berth.client.Content;
import dev.berth.client.Credentials;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.FileType;
import dev.berth.client.Stat;
import dev.berth.client.Volume;
import dev.berth.client.VolumePath;
import dev.berth.client.serving.ServedVolume;
import dev.berth.maintenance.Job;
import dev.berth.maintenance.Jobs;
import dev.berth.maintenance.Quotas;
import dev.berth.maintenance.Snapshot;
import dev.berth.maintenance.Snapshots;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.CRC32;

/** All that users can see of a specimen, as text. Later releases may add lines, and change none. */
final class Inventory {
  /** A larger directory's entries stand as one checksum. */
  private static final int MAX_LISTED = 100;

  private Inventory() {}

  static List<String> of(Volume volume) throws IOException, InterruptedException {
    List<String> lines = new ArrayList<>(List.of("volume " + volume.id()));
    lines.addAll(tree(volume));
    Snapshots snapshots = Snapshots.of(volume);
    for (Snapshot it : snapshots.list("")) {
      lines.add(
          line(
              "snapshot",
              it.name(),
              it.id(),
              it.created(),
              it.path(),
              it.job().orElse("-"),
              it.parents()));
      try (Volume tree = snapshots.open(it.name())) {
        lines.addAll(tree(tree));
      }
    }
    Jobs jobs = Jobs.of(volume);
    for (Job it : jobs.list("")) {
      lines.add(line("job", it.name(), it.id(), it.started(), it.parents()));
      try (Volume tree = jobs.open(it.name())) {
        lines.addAll(tree(tree));
      }
    }
    Quotas.of(volume)
        .list()
        .forEach((bucket, it) -> lines.add(line("quota", bucket, it.maxBytes(), it.maxInodes())));
    lines.addAll(SpecimenBuckets.read(ServedVolume.of(volume)));
    FileId data = volume.fileSystem(Credentials.ROOT).resolve(VolumePath.of("/data")).id();
    lines.add(line("handle", ReleasedHandles.of(volume, data)));
    return lines;
  }

  private static List<String> tree(Volume volume) throws IOException {
    FileSystem fs = volume.fileSystem(Credentials.ROOT);
    return below(fs, fs.root(), "  ");
  }

  private static List<String> below(FileSystem fs, FileId directory, String path)
      throws IOException {
    List<String> lines = new ArrayList<>();
    for (DirectoryEntry entry : fs.entries(directory)) {
      // By id, so that the way from a handle back to its row is read too.
      Stat stat = fs.stat(entry.stat().id());
      String name = path + "/" + entry.name();
      lines.add(line(name, entry.cookie(), describe(stat), checksum(fs, stat)));
      if (stat.isDirectory()) {
        List<String> inside = below(fs, stat.id(), name);
        lines.addAll(
            stat.size() > MAX_LISTED ? List.of(line(name + "/*", checksum(inside))) : inside);
      }
    }
    return lines;
  }

  private static String describe(Stat it) {
    return line(
        it.id().number(),
        it.type(),
        Integer.toOctalString(it.mode()),
        it.uid(),
        it.gid(),
        it.links(),
        it.size(),
        it.accessed(),
        it.modified(),
        it.changed(),
        it.created(),
        it.device(),
        it.target(),
        it.isLaminated(),
        it.xattrs(),
        it.labels().getOrDefault("note", "-"));
  }

  /** Covers the data and where it is, without reading the holes. */
  private static String checksum(FileSystem fs, Stat stat) throws IOException {
    if (stat.type() != FileType.REGULAR) {
      return "-";
    }
    Content content = fs.content(stat);
    CRC32 crc = new CRC32();
    for (long at = content.nextData(0);
        at < content.size();
        at = content.nextData(content.nextHole(at))) {
      crc.update(Long.toString(at).getBytes(UTF_8));
      crc.update(content.stream(at, content.nextHole(at) - at).readAllBytes());
    }
    return Long.toHexString(crc.getValue());
  }

  private static String checksum(List<String> lines) {
    CRC32 crc = new CRC32();
    lines.forEach(line -> crc.update(line.getBytes(UTF_8)));
    return Long.toHexString(crc.getValue());
  }

  private static String line(Object... fields) {
    return Stream.of(fields).map(String::valueOf).collect(Collectors.joining(" "));
  }
}
