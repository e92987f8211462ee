package dev.berth.gateway;

import dev.berth.client.Attributes;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.Expect;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.gateway.fs.TarCodec;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;

/** Stands in for the archiver, which this module cannot see. The real one is tested in cli. */
final class VerbatimCodec implements TarCodec {
  /** Writes the names in the directory. */
  @Override
  public void pack(
      FileSystem files, Stat directory, Compression how, OutputStream tar, Omissions omissions) {
    try (tar) {
      for (DirectoryEntry entry : files.entries(directory.id())) {
        tar.write(entry.name().bytes().toArray());
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Stores the stream as the file {@code unpacked}. */
  @Override
  public Totals unpack(
      FileSystem files, Stat directory, Recipient who, InputStream tar, Omissions omissions) {
    try {
      NewFile file =
          new NewFile.Regular(Fixtures.content(ServedFileSystem.of(files), tar.readAllBytes()));
      files.create(directory.id(), Name.of("unpacked"), file, Attributes.NONE, Expect.ANY);
      return new Totals(1, 0);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
