package dev.berth.archive;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.archive.in.Mode;
import dev.berth.archive.run.Listener;
import dev.berth.archive.run.Listener.Action;
import dev.berth.archive.run.Progress;
import dev.berth.archive.run.Progress.Count;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.Settings;
import dev.berth.archive.run.Shard;
import dev.berth.client.ContentWriter;
import dev.berth.client.Credentials;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.FileSystem;
import dev.berth.client.Stat;
import dev.berth.client.Volume;
import dev.berth.client.VolumeOptions;
import dev.berth.client.VolumePath;
import dev.berth.client.serving.ServedFileSystem;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A source directory, a volume on a local store, and a place to restore to. */
abstract class Bench {
  static final VolumePath TARGET = VolumePath.of("/data/run");

  @TempDir Path home;
  Path source;
  Path restored;
  Path store;

  List<String> excludes = List.of();
  Optional<List<String>> only = Optional.empty();
  boolean dryRun;
  long bytesPerSecond;

  /** Sees each call to the volume's file system and its writers, just before it is made. */
  BiConsumer<String, Object[]> beforeCall = (method, arguments) -> {};

  /** What a run did and said. */
  static final class Outcome implements Listener {
    final Progress progress = new Progress();
    final Map<String, String> problems = new ConcurrentHashMap<>();
    final List<String> notices = new CopyOnWriteArrayList<>();
    final List<String> planned = new CopyOnWriteArrayList<>();

    long get(Count count) {
      return progress.get(count);
    }

    Outcome clean() {
      assertThat(problems).isEmpty();
      return this;
    }

    @Override
    public void problem(Bytes path, String reason) {
      problems.put(path.toString().replaceFirst("^(.*/source|/data/run)/", ""), reason);
    }

    @Override
    public void notice(String message) {
      notices.add(message);
    }

    @Override
    public void planned(Action action, Bytes path) {
      planned.add(action + " " + path);
    }

    @Override
    public boolean wantsTotal() {
      return true;
    }
  }

  @BeforeEach
  void layOut() throws IOException {
    source = Files.createDirectory(home.resolve("source"));
    restored = home.resolve("restored");
    store = home.resolve("store");
  }

  Outcome archive() {
    return archive(Mode.COPY);
  }

  Outcome archive(Mode mode) {
    return run(run -> new Archiver(run, this::open).archive(Trees.bytes(source), TARGET, mode));
  }

  Outcome archive(byte[] tar) {
    return run(run -> new Archiver(run, this::open).archive(new ByteArrayInputStream(tar), TARGET));
  }

  Outcome restore() {
    return run(run -> new Restorer(run, this::open).restore(TARGET, Trees.bytes(restored)));
  }

  Outcome restore(OutputStream tar) {
    return run(run -> new Restorer(run, this::open).restore(TARGET, tar));
  }

  Outcome verify() {
    return run(run -> new Verifier(run, this::open).verify(TARGET));
  }

  Outcome verifyAgainst(Path other) {
    return run(run -> new Verifier(run, this::open).verify(TARGET, Trees.bytes(other)));
  }

  Outcome run(Consumer<Run> work) {
    return run(Optional.empty(), work);
  }

  Outcome run(Optional<Shard> shard, Consumer<Run> work) {
    Outcome outcome = new Outcome();
    Settings settings =
        new Settings(
            excludes.stream().map(Bytes::utf8).toList(),
            only.map(paths -> paths.stream().map(Bytes::utf8).toList()),
            dryRun,
            bytesPerSecond,
            Optional.of(Trees.bytes(store)),
            4,
            shard);
    work.accept(new Run(settings, outcome.progress, outcome));
    return outcome;
  }

  /** Restores, and holds the result against the source with Java's own file API. */
  void assertRestoresExactly() throws IOException {
    restore().clean();
    assertThat(Trees.describe(restored)).isEqualTo(Trees.describe(source));
  }

  <T> T inVolume(Function<FileSystem, T> work) {
    try (Volume volume = Volume.open(options())) {
      return work.apply(volume.fileSystem(Credentials.ROOT));
    }
  }

  Stat stored(String path) {
    return inVolume(fs -> fs.resolveLink(VolumePath.of(TARGET + "/" + path)));
  }

  /** Lists every path below the target. */
  List<String> storedPaths() {
    return inVolume(fs -> list(fs, fs.resolve(TARGET), ""));
  }

  static List<String> list(FileSystem fs, Stat directory, String prefix) {
    List<String> paths = new ArrayList<>();
    for (DirectoryEntry entry : fs.entries(directory.id())) {
      paths.add(prefix + entry.sortKey());
      if (entry.stat().isDirectory()) {
        paths.addAll(list(fs, entry.stat(), prefix + entry.sortKey()));
      }
    }
    return paths;
  }

  Path write(String path, String text) {
    return Trees.write(source.resolve(path), text.getBytes(UTF_8));
  }

  /** Flips a bit in the stored object that holds these bytes, which must not be compressible. */
  void damage(byte[] content, int offset) throws IOException {
    String needle = new String(content, offset, 32, ISO_8859_1);
    try (Stream<Path> objects = Files.list(store.resolve("d"))) {
      for (Path object : objects.toList()) {
        byte[] bytes = Files.readAllBytes(object);
        int at = new String(bytes, ISO_8859_1).indexOf(needle);
        if (at >= 0) {
          bytes[at] ^= 1;
          Files.write(object, bytes);
          return;
        }
      }
    }
    throw new AssertionError("no object holds those bytes");
  }

  Volume open() {
    return watched(Volume.class, Volume.open(options()));
  }

  private VolumeOptions options() {
    return VolumeOptions.of(store.toString())
        .withMemoryBytes(64 << 20)
        .withCreation(dryRun ? VolumeOptions.Creation.NEVER : VolumeOptions.Creation.IF_MISSING);
  }

  private <T> T watched(Class<T> type, Object real) {
    return type.cast(
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type == FileSystem.class ? ServedFileSystem.class : type},
            (proxy, method, arguments) -> {
              beforeCall.accept(method.getName(), arguments);
              try {
                Object result = method.invoke(real, arguments);
                Class<?> returned = method.getReturnType();
                boolean watch = returned == FileSystem.class || returned == ContentWriter.class;
                return watch ? watched(returned, result) : result;
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            }));
  }
}
