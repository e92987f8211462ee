package dev.berth.bridge.fuse;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.client.Attributes;
import dev.berth.client.ContentWriter;
import dev.berth.client.Credentials;
import dev.berth.client.Expect;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import dev.berth.client.VolumeOptions;
import dev.berth.client.serving.ServedVolume;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;

/** A store, and nodes on it that are closed after each test. */
abstract class Machines {
  @TempDir Path store;

  private final Deque<Runnable> closers = new ArrayDeque<>();

  ServedVolume node() {
    ServedVolume volume =
        ServedVolume.open(
            VolumeOptions.of(store.toString())
                .withCreation(VolumeOptions.Creation.IF_MISSING)
                .withMemoryBytes(16 << 20));
    closers.push(volume::close);
    return volume;
  }

  Kernel mount() {
    return mount(node(), Kernel.Version.LINUX_6_18);
  }

  Kernel mount(ServedVolume volume, Kernel.Version version) {
    Kernel kernel = kernel();
    kernel.mount(volume, version).ok();
    return kernel;
  }

  Kernel kernel() {
    Kernel kernel = new Kernel();
    closers.push(
        () -> {
          kernel.close();
          if (kernel.session != null) {
            kernel.session.close();
          }
        });
    return kernel;
  }

  /** Makes or replaces a file in the root. */
  static Stat put(ServedVolume volume, String name, String text, Attributes attributes) {
    FileSystem tree = volume.fileSystem(Credentials.ROOT);
    try (ContentWriter writer = tree.newContent(ContentWriter.Urgency.IMMEDIATE)) {
      writer.write(text.getBytes(UTF_8));
      NewFile file = new NewFile.Regular(writer.content());
      return tree.create(tree.root(), Name.of(name), file, attributes, Expect.ANY);
    }
  }

  @AfterEach
  void closeAll() {
    closers.forEach(Runnable::run);
  }
}
