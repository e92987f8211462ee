package dev.berth.fuzz;

import dev.berth.Bytes;
import dev.berth.client.Attributes;
import dev.berth.client.ContentWriter;
import dev.berth.client.Credentials;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.VolumePath;
import dev.berth.client.node.Tuning;
import dev.berth.client.serving.ServedVolume;
import dev.berth.client.sim.Cluster;

/** A small tree in a simulated world, which is the same each time and costs no I/O. */
public final class SampleVolume {
  public static final String DIRECTORY = "/dir";
  public static final String FILE = "/dir/file";
  public static final String LINK = "/dir/link";
  public static final Tuning TUNING = Tuning.standard(16 << 20);

  private SampleVolume() {}

  public static ServedVolume create(Cluster cluster) {
    ServedVolume volume = cluster.newMachine().open(Cluster.OPTIONS, TUNING);
    FileSystem files = volume.fileSystem(Credentials.ROOT);
    FileId directory = files.mkdirs(VolumePath.of(DIRECTORY), Attributes.NONE).id();
    write(files, directory, "file", ContentWriter.Urgency.BULK);
    NewFile link = new NewFile.Symlink(Bytes.utf8("file"));
    files.create(directory, Name.of("link"), link, Attributes.NONE, Expect.ANY);
    return volume;
  }

  public static FileId write(
      FileSystem files, FileId directory, String name, ContentWriter.Urgency urgency) {
    try (ContentWriter writer = files.newContent(urgency)) {
      writer.write(Bytes.utf8("the bytes of " + name).toArray());
      NewFile file = new NewFile.Regular(writer.content());
      return files.create(directory, Name.of(name), file, Attributes.NONE, Expect.ANY).id();
    }
  }
}
