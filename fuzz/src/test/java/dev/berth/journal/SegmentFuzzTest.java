package dev.berth.journal;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.client.Attributes;
import dev.berth.client.ContentWriter.Urgency;
import dev.berth.client.Credentials;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.FileType;
import dev.berth.client.Name;
import dev.berth.client.Volume;
import dev.berth.client.VolumeOptions;
import dev.berth.client.VolumePath;
import dev.berth.client.sim.Cluster;
import dev.berth.fuzz.FuzzTarget;
import dev.berth.fuzz.SampleVolume;
import dev.berth.prt.crypto.Encryption;
import dev.berth.prt.format.Block;
import dev.berth.prt.store.ObjectStore;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The input is what a directory's newest segment holds. It is stored with a right checksum, and a
 * node reads the directory. So it reaches replay, rows, inodes and extents too.
 */
class SegmentFuzzTest extends FuzzTarget {
  private static final VolumeOptions READ_ONLY =
      Cluster.OPTIONS.withCreation(VolumeOptions.Creation.NEVER).withReadOnly(true);

  private final Map<String, byte[]> objects = new TreeMap<>();
  private final String key;

  SegmentFuzzTest() {
    try (Cluster cluster = new Cluster(1)) {
      FileSystem files = SampleVolume.create(cluster).fileSystem(Credentials.ROOT);
      FileId directory = files.resolve(VolumePath.of(SampleVolume.DIRECTORY)).id();
      files.sync();
      FileId inline = SampleVolume.write(files, directory, "inline", Urgency.IMMEDIATE);
      files.setXattr(inline, Bytes.utf8("user.a"), Bytes.utf8("b"));
      SampleVolume.write(files, directory, "packed", Urgency.BULK);
      files.mkdir(directory, Name.of("sub"), Attributes.NONE);
      files.rename(directory, Name.of("link"), directory, Name.of("moved"), Expect.ANY);
      files.sync();
      for (ObjectStore.Listed object : cluster.objects.list("", "", 1000).join()) {
        objects.put(object.key(), cluster.objects.get(object.key()).join().orElseThrow());
      }
    }
    key =
        objects.keySet().stream()
            .filter(it -> it.startsWith("j/") && text(contentOf(it)).contains("packed"))
            .findFirst()
            .orElseThrow();
  }

  @Override
  protected List<byte[]> seeds() {
    return List.of(contentOf(key));
  }

  @Override
  protected void parse(byte[] input) throws IOException {
    try (Cluster cluster = new Cluster(1)) {
      objects.forEach((name, bytes) -> cluster.objects.put(name, List.of(bytes)).join());
      cluster.objects.delete(List.of(key)).join();
      byte[] segment = Block.of(Encryption.NONE, input, 0, input.length).place(key, 0);
      cluster.objects.put(key, List.of(segment)).join();
      read(cluster.newMachine().open(READ_ONLY, SampleVolume.TUNING));
    }
  }

  /** An error that wraps a crash is a crash. */
  @Override
  protected boolean isRefusal(Exception failure) {
    return failure instanceof BerthException
        && (!(failure.getCause() instanceof Exception cause) || isRefusal(cause));
  }

  private static void read(Volume volume) throws IOException {
    FileSystem files = volume.fileSystem(Credentials.ROOT);
    FileId directory = files.resolve(VolumePath.of(SampleVolume.DIRECTORY)).id();
    for (DirectoryEntry entry : files.entries(directory)) {
      if (entry.stat().type() == FileType.REGULAR) {
        files.content(entry.stat()).stream().readNBytes(1000);
      }
    }
    files.listByCookie(directory, 0, 100);
  }

  private byte[] contentOf(String name) {
    return Block.open(Encryption.NONE, objects.get(name), name, 0);
  }
}
