package dev.berth.cli.bench;

import dev.berth.client.Attributes;
import dev.berth.client.ContentWriter;
import dev.berth.client.Credentials;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.OpenFile;
import dev.berth.client.Stat;
import dev.berth.client.Volume;
import dev.berth.client.VolumePath;
import java.io.InputStream;
import java.io.OutputStream;

/** A directory through the Java API. */
record VolumeFolder(FileSystem fs, FileId id) implements Site.Folder {
  static VolumeFolder at(Volume volume, VolumePath path) {
    FileSystem fs = volume.fileSystem(Credentials.ROOT);
    return new VolumeFolder(fs, fs.resolve(path).id());
  }

  @Override
  public VolumeFolder mkdir(String name) {
    return new VolumeFolder(fs, fs.mkdir(id, Name.of(name), Attributes.NONE).id());
  }

  @Override
  public VolumeFolder enter(String name) {
    return new VolumeFolder(fs, stat(name).id());
  }

  @Override
  public void createEmpty(String name) {
    fs.create(id, Name.of(name), NewFile.EMPTY, Attributes.NONE, Expect.ABSENT);
  }

  @Override
  public OutputStream create(String name) {
    ContentWriter writer = fs.newContent(ContentWriter.Urgency.BULK);
    return new OutputStream() {
      @Override
      public void write(int value) {
        writer.write(new byte[] {(byte) value});
      }

      @Override
      public void write(byte[] bytes, int offset, int length) {
        writer.write(bytes, offset, length);
      }

      @Override
      public void close() {
        try (writer) {
          NewFile file = new NewFile.Regular(writer.content());
          fs.create(id, Name.of(name), file, Attributes.NONE, Expect.ABSENT);
        }
      }
    };
  }

  @Override
  public InputStream read(String name) {
    return fs.content(stat(name)).stream();
  }

  OpenFile open(String name, OpenFile.Access access) {
    return fs.open(stat(name).id(), access);
  }

  @Override
  public long size(String name) {
    return stat(name).size();
  }

  @Override
  public void delete(String name) {
    fs.unlink(id, Name.of(name), Expect.ANY);
  }

  @Override
  public void sync(String name) {
    fs.sync();
  }

  @Override
  public void sync() {
    fs.sync();
  }

  private Stat stat(String name) {
    return fs.lookup(id, Name.of(name)).orElseThrow(() -> Bench.wrong(name + " is missing"));
  }
}
