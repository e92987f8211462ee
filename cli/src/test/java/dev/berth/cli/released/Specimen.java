package dev.berth.cli.released;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.bridge.nfs.ReleasedHandles;
import dev.berth.client.Attributes;
import dev.berth.client.ContentWriter;
import dev.berth.client.Credentials;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileLock;
import dev.berth.client.FileSystem;
import dev.berth.client.FileType;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.OpenFile;
import dev.berth.client.Volume;
import dev.berth.client.VolumeOptions;
import dev.berth.client.VolumePath;
import dev.berth.client.serving.ServedVolume;
import dev.berth.maintenance.Collector;
import dev.berth.maintenance.Jobs;
import dev.berth.maintenance.Quotas;
import dev.berth.maintenance.Snapshots;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Makes a small volume that uses what the format can store. A new feature adds a step here. */
final class Specimen {
  /** Gives uid 1000 the right to read, in the binary form of Linux. */
  private static final String ACL =
      "02000000 01000600ffffffff 02000400e8030000 04000400ffffffff 10000400ffffffff 20000000ffffffff";

  private final Volume volume;
  private final FileSystem fs;

  private Specimen(Volume volume) {
    this.volume = volume;
    this.fs = volume.fileSystem(Credentials.ROOT);
  }

  /** Returns a node that has changes in its journals and holds a lock, as if about to crash. */
  static Volume make(VolumeOptions options) throws IOException, InterruptedException {
    try (Volume first = Volume.open(options.withCreation(VolumeOptions.Creation.ALWAYS))) {
      new Specimen(first).packThatIsMostlyGarbage();
    }
    try (Volume second = Volume.open(options)) {
      assertThat(Collector.of(second).collect(Duration.ZERO).repackedObjects()).isPositive();
      Specimen specimen = new Specimen(second);
      specimen.kindsOfFile();
      specimen.shapesOfContent();
      specimen.splitDirectory(options);
      specimen.snapshotsAndJobs();
      Quotas.of(second).set(Name.of("data"), 1L << 41, 1000);
      SpecimenBuckets.fill(ServedVolume.of(second));
      assertThat(ReleasedHandles.of(second, specimen.directory("/data"))).isNotEmpty();
    }
    for (int age = 0; age < 3; age++) {
      try (Volume each = Volume.open(options)) {
        new Specimen(each).changesToManyDirectories(age);
      }
    }
    Volume last = Volume.open(options);
    new Specimen(last).unfinishedWork();
    return last;
  }

  private void packThatIsMostlyGarbage() {
    FileId packed = directory("/data/packed");
    Random random = new Random(1);
    for (int i = 0; i < 10; i++) {
      byte[] noise = new byte[i == 0 ? 3000 : 40_000];
      random.nextBytes(noise);
      file(packed, "f" + i, noise, Attributes.NONE);
    }
    fs.sync();
    for (int i = 1; i < 10; i++) {
      fs.unlink(packed, Name.of("f" + i), Expect.ANY);
    }
  }

  private void kindsOfFile() {
    FileId kinds = directory("/data/kinds");
    Attributes all =
        Attributes.NONE
            .withMode(04640)
            .withUid(1000)
            .withGid(-2)
            .withAccessed(Instant.parse("1969-07-20T20:17:40Z"))
            .withModified(Instant.parse("2040-01-02T03:04:05.123456789Z"))
            .withLabel("note", "a label");
    FileId owned = file(kinds, "owned", text("owned"), all);
    fs.setXattr(owned, Bytes.utf8("user.run"), Bytes.of(new byte[] {0, -1}));
    byte[] acl = HexFormat.of().parseHex(ACL.replace(" ", ""));
    fs.setXattr(owned, Bytes.utf8("system.posix_acl_access"), Bytes.of(acl));
    fs.link(owned, directory("/data/other"), Name.of("second name"), Expect.ABSENT);
    fs.laminate(file(kinds, "laminated", text("fixed"), Attributes.NONE));
    create(kinds, new Name(Bytes.of(new byte[] {'n', -1})), NewFile.EMPTY);
    create(kinds, Name.of("link"), new NewFile.Symlink(Bytes.utf8("../other")));
    for (FileType type : FileType.values()) {
      if (!Set.of(FileType.REGULAR, FileType.DIRECTORY, FileType.SYMLINK).contains(type)) {
        long device = type == FileType.FIFO || type == FileType.SOCKET ? 0 : 0x103;
        create(kinds, Name.of(type.name()), new NewFile.Special(type, device));
      }
    }
  }

  private void shapesOfContent() {
    FileId shapes = directory("/data/shapes");
    FileId blocks = file(shapes, "blocks", text("compressible ".repeat(50_000)), Attributes.NONE);
    create(shapes, Name.of("copy"), new NewFile.Regular(fs.content(fs.stat(blocks))));
    FileId sparse = create(shapes, Name.of("sparse"), NewFile.EMPTY);
    try (OpenFile file = fs.open(sparse, OpenFile.Access.WRITE)) {
      // More extents than an inode holds.
      for (long i = 1; i <= 100; i++) {
        file.write(i << 33, text("extent"), 0, 6);
      }
    }
  }

  private void splitDirectory(VolumeOptions options) {
    FileId shared = directory("/shared");
    for (int i = 0; i < 2000; i++) {
      create(shared, Name.of("early" + i), NewFile.EMPTY);
    }
    fs.sync();
    try (Volume other = Volume.open(options)) {
      List<Specimen> nodes = List.of(this, new Specimen(other));
      ExecutorService ranks = Executors.newFixedThreadPool(32);
      for (int round = 0; round < 100 && !hasSplit(options); round++) {
        CompletableFuture<?>[] creates = new CompletableFuture<?>[64];
        for (int i = 0; i < creates.length; i++) {
          Specimen node = nodes.get(i % 2);
          Name name = Name.of("late" + round + "." + i);
          creates[i] =
              CompletableFuture.runAsync(() -> node.create(shared, name, NewFile.EMPTY), ranks);
        }
        CompletableFuture.allOf(creates).join();
      }
      ranks.shutdown();
    }
    assertThat(hasSplit(options)).isTrue();
    for (int i = 0; i < 8; i++) {
      fs.rename(shared, Name.of("early" + i), shared, Name.of("displaced" + i), Expect.ABSENT);
    }
  }

  private static boolean hasSplit(VolumeOptions options) {
    return Stream.of(Path.of(options.store(), "j/live").toFile().listFiles())
        .anyMatch(journal -> Files.exists(journal.toPath().resolve("1")));
  }

  private void snapshotsAndJobs() {
    Snapshots.of(volume).create(VolumePath.of("/data"), "run/input");
    Jobs jobs = Jobs.of(volume);
    change(jobs, "stage1", "run/input", "laminated");
    jobs.publish("stage1", "run/output");
    change(jobs, "stage2", "run/output", "link");
    jobs.start("merged", List.of());
    try (Volume tree = jobs.open("merged")) {
      Specimen inJob = new Specimen(tree);
      inJob.file(inJob.directory("/made"), "result", text("merged"), Attributes.NONE);
    }
    List<Jobs.Conflict> conflicts = new ArrayList<>();
    jobs.merge("merged", VolumePath.of("/merged"), Credentials.ROOT, conflicts::add);
    assertThat(conflicts).isEmpty();
  }

  private static void change(Jobs jobs, String job, String input, String removed) {
    jobs.start(job, List.of(input));
    try (Volume tree = jobs.open(job)) {
      Specimen inJob = new Specimen(tree);
      inJob.fs.unlink(inJob.directory("/kinds"), Name.of(removed), Expect.ANY);
      inJob.file(inJob.directory("/" + job), "result", text(job), Attributes.NONE);
    }
  }

  /** Leaves segments that repeat older rows, and a decision that carries copies of them. */
  private void changesToManyDirectories(int age) {
    List<FileId> directories =
        IntStream.range(0, 20).mapToObj(i -> directory("/aged/" + i)).toList();
    directories.forEach(each -> create(each, Name.of("age" + age), NewFile.EMPTY));
  }

  private void unfinishedWork() {
    FileId data = directory("/data");
    FileId other = directory("/data/other");
    fs.rename(directory("/data/packed"), Name.of("f0"), other, Name.of("moved"), Expect.ABSENT);
    fs.rename(data, Name.of("packed"), other, Name.of("emptied"), Expect.ABSENT);
    OpenFile log = fs.open(create(data, Name.of("log"), NewFile.EMPTY), OpenFile.Access.WRITE);
    log.append(text("in the journal"), 0, 14);
    log.sync();
    FileLock lock = new FileLock(FileLock.Family.FCNTL, 1, FileLock.Mode.EXCLUSIVE, 0, 10);
    assertThat(log.tryLock(lock)).isEmpty();
    volume.sync();
  }

  private FileId directory(String path) {
    return fs.mkdirs(VolumePath.of(path), Attributes.NONE).id();
  }

  private FileId create(FileId directory, Name name, NewFile file) {
    return fs.create(directory, name, file, Attributes.NONE, Expect.ABSENT).id();
  }

  private FileId file(FileId directory, String name, byte[] bytes, Attributes attributes) {
    try (ContentWriter writer = fs.newContent(ContentWriter.Urgency.BULK)) {
      writer.write(bytes);
      NewFile file = new NewFile.Regular(writer.content());
      return fs.create(directory, Name.of(name), file, attributes, Expect.ABSENT).id();
    }
  }

  private static byte[] text(String text) {
    return text.getBytes(UTF_8);
  }
}
