package dev.berth.client;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.prt.sim.SimulatedStore.Fate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Does the same random operations to a volume and to the {@link Model}, and compares them. */
final class ModelRun {
  /** Names that sort differently as files and as directories, and one that is not UTF-8. */
  private static final List<Name> NAMES =
      List.of(
          Name.of("a"),
          Name.of("a-"),
          Name.of("a0"),
          Name.of("b"),
          Name.of("cc"),
          new Name(Bytes.of(new byte[] {-1, 1})));

  private record Handle(Model.File file, OpenFile open) {}

  private final Random random;
  private final Rig rig;
  private final boolean splits;
  private final List<Model.File> files = new ArrayList<>();
  private final List<Handle> handles = new ArrayList<>();
  private final Set<Model.File> unsynced = new HashSet<>();
  private final List<String> trace = new ArrayList<>();

  ModelRun(long seed) {
    random = new Random(seed);
    rig = new Rig(seed, Rig.TINY);
    splits = seed % 2 == 1;
    injectFaults();
    adoptTree();
  }

  /** Returns every store request that the run made. */
  List<String> run(int steps) {
    for (int i = 0; i < steps; i++) {
      step();
    }
    restart(false);
    return trace;
  }

  private void injectFaults() {
    rig.store.setRule(
        request -> {
          trace.add(request.toString());
          return switch (random.nextInt(60)) {
            case 0 -> Fate.FAILS;
            case 1 -> Fate.REPLY_LOST;
            case 2 -> Fate.late(Duration.ofMillis(random.nextInt(3000)));
            case 3 -> Fate.slow(Duration.ofMillis(random.nextInt(300)));
            default -> Fate.NORMAL;
          };
        });
  }

  private void step() {
    switch (random.nextInt(splits ? 26 : 24)) {
      case 24, 25 -> rig.split(directory().id, random.nextInt(4));
      case 0, 1 -> mkdir();
      case 2, 3, 4 -> create();
      case 5 -> link();
      case 6, 7, 8, 9 -> rename();
      case 10, 11 -> remove();
      case 12 -> changeAttributes();
      case 13 -> open();
      case 14, 15, 16, 17, 18 -> useHandle();
      case 19, 20 -> compare(any(file -> true));
      case 21 -> rig.world.advance(Duration.ofMillis(random.nextInt(700)));
      case 22 -> {
        rig.volume.sync();
        unsynced.clear();
      }
      default -> {
        if (random.nextInt(3) == 0) {
          restart(random.nextBoolean());
        }
      }
    }
  }

  private void mkdir() {
    Model.File directory = directory();
    Name name = name();
    Model.File made = new Model.File(FileType.DIRECTORY);
    made.mode |= directory.mode & 02000;
    expect(
        Model.add(directory, name, made, false),
        () -> made.id = rig.fs.mkdir(directory.id, name, Attributes.NONE).id());
    remember(made);
  }

  private void create() {
    Model.File directory = directory();
    Name name = name();
    boolean replace = random.nextBoolean();
    Model.File made = new Model.File(random.nextInt(6) == 0 ? FileType.SYMLINK : FileType.REGULAR);
    NewFile file =
        made.type == FileType.SYMLINK
            ? new NewFile.Symlink(Bytes.utf8("target"))
            : new NewFile.Regular(content(made));
    touch(directory.children.get(name));
    expect(
        Model.add(directory, name, made, replace),
        () ->
            made.id =
                rig.fs.create(directory.id, name, file, Attributes.NONE, allow(replace)).id());
    remember(made);
  }

  /** Builds content from new bytes, holes and ranges of other files. */
  private Content content(Model.File made) {
    try (ContentWriter writer =
        rig.fs.newContent(
            random.nextBoolean() ? ContentWriter.Urgency.BULK : ContentWriter.Urgency.IMMEDIATE)) {
      for (int parts = random.nextInt(4); parts > 0; parts--) {
        Model.File source = any(file -> file.type == FileType.REGULAR && file.names > 0);
        byte[] bytes = data();
        int choice = random.nextInt(4);
        if (choice == 0) {
          writer.skip(bytes.length);
          bytes = new byte[bytes.length];
        } else if (choice == 1 && source.type == FileType.REGULAR) {
          int from = random.nextInt(source.bytes.length + 1);
          bytes =
              Arrays.copyOfRange(
                  source.bytes, from, from + random.nextInt(source.bytes.length - from + 1));
          writer.append(rig.fs.content(rig.fs.stat(source.id)), from, bytes.length);
        } else {
          writer.write(bytes);
        }
        made.write(made.bytes.length, bytes);
      }
      return writer.content();
    }
  }

  private void link() {
    Model.File file = any(each -> !each.isDirectory() || random.nextInt(8) == 0);
    Model.File directory = directory();
    Name name = name();
    boolean replace = random.nextBoolean();
    touch(directory.children.get(name));
    expect(
        Model.link(file, directory, name, replace),
        () -> rig.fs.link(file.id, directory.id, name, allow(replace)));
  }

  private void rename() {
    Model.File from = directory();
    Model.File to = directory();
    Name oldName = name();
    Name newName = name();
    boolean replace = random.nextInt(4) > 0;
    touch(to.children.get(newName));
    expect(
        Model.rename(from, oldName, to, newName, replace),
        () -> rig.fs.rename(from.id, oldName, to.id, newName, allow(replace)));
  }

  private void remove() {
    Model.File directory = directory();
    Name name = name();
    touch(directory.children.get(name));
    if (random.nextBoolean()) {
      expect(Model.remove(directory, name, true), () -> rig.fs.rmdir(directory.id, name));
    } else {
      expect(
          Model.remove(directory, name, false),
          () -> rig.fs.unlink(directory.id, name, Expect.ANY));
    }
  }

  private void changeAttributes() {
    Model.File file = touch(any(each -> each.type != FileType.SYMLINK && each.names > 0));
    Bytes name = Bytes.utf8("user." + random.nextInt(2));
    file.mode = random.nextInt(010000);
    file.xattrs.put(name, Bytes.of(data()));
    rig.fs.setAttributes(file.id, Attributes.NONE.withMode(file.mode));
    rig.fs.setXattr(file.id, name, file.xattrs.get(name));
  }

  private void open() {
    Model.File file = any(each -> each.type == FileType.REGULAR && each.names > 0);
    if (handles.size() == 3) {
      handles.remove(0).open().close();
    }
    if (file.type == FileType.REGULAR) {
      handles.add(new Handle(file, rig.fs.open(file.id, OpenFile.Access.READ_WRITE)));
    }
  }

  private void useHandle() {
    if (handles.isEmpty()) {
      open();
      return;
    }
    Handle handle = handles.get(random.nextInt(handles.size()));
    Model.File file = handle.file();
    int position = random.nextInt(file.bytes.length + 8);
    byte[] data = data();
    switch (random.nextInt(8)) {
      case 0 -> {
        handle.open().truncate(position);
        touch(file).bytes = Arrays.copyOf(file.bytes, position);
      }
      case 1, 2 -> {
        int count = handle.open().read(position, data, 0, data.length);
        int from = Math.min(position, file.bytes.length);
        assertThat(Arrays.copyOf(data, count))
            .isEqualTo(
                Arrays.copyOfRange(
                    file.bytes, from, Math.min(file.bytes.length, from + data.length)));
      }
      case 3 -> {
        handle.open().sync();
        if (file.names > 0) {
          unsynced.remove(file);
        }
      }
      default -> {
        handle.open().write(position, data, 0, data.length);
        touch(file).write(position, data);
      }
    }
  }

  /**
   * After a crash the tree must be sound, and files not changed since a sync must be as they were.
   */
  private void restart(boolean crash) {
    handles.clear();
    if (crash) {
      rig.crash();
    } else {
      rig.reopen();
    }
    injectFaults();
    if (crash) {
      List<Model.File> safe =
          files.stream().filter(file -> file.names > 0 && !unsynced.contains(file)).toList();
      adoptTree();
      for (Model.File file : safe) {
        assertThat(files)
            .as("synced files, which must be reachable")
            .anyMatch(found -> found.id.equals(file.id));
        compareContent(file, rig.fs.stat(file.id));
      }
    }
    files.forEach(this::compare);
    unsynced.clear();
  }

  /** Builds the model from what a walk finds. Comparing then checks all that is stored twice. */
  private void adoptTree() {
    files.clear();
    adopt(rig.fs.stat(rig.fs.root())).names = 1;
  }

  private Model.File adopt(Stat stat) {
    Optional<Model.File> known =
        files.stream().filter(file -> file.id.equals(stat.id())).findFirst();
    if (known.isPresent()) {
      assertThat(stat.isDirectory()).as("a directory with two names").isFalse();
      return known.get();
    }
    Model.File file = new Model.File(stat.type());
    file.id = stat.id();
    file.mode = stat.mode();
    file.xattrs.putAll(stat.xattrs());
    files.add(file);
    if (stat.isDirectory()) {
      rig.fs
          .entries(file.id)
          .forEach(entry -> Model.attach(file, entry.name(), adopt(entry.stat())));
    } else if (stat.type() == FileType.REGULAR) {
      file.bytes = rig.bytes(stat);
    }
    return file;
  }

  private void compare(Model.File file) {
    if (file.names == 0 && handles.stream().noneMatch(handle -> handle.file() == file)) {
      expect(Errno.ESTALE, () -> rig.fs.stat(file.id));
      return;
    }
    Stat stat = rig.fs.stat(file.id);
    compareContent(file, stat);
    assertThat(stat.links()).isEqualTo(file.links());
    if (file.isDirectory()) {
      Map<Name, FileId> expected = new HashMap<>();
      file.children.forEach((name, child) -> expected.put(name, child.id));
      List<DirectoryEntry> byName = rig.fs.list(file.id, Bytes.EMPTY, 100);
      List<DirectoryEntry> byCookie = rig.fs.listByCookie(file.id, 0, 100);
      assertThat(
              byName.stream()
                  .collect(Collectors.toMap(DirectoryEntry::name, entry -> entry.stat().id())))
          .isEqualTo(expected);
      assertThat(byName).isSortedAccordingTo(Comparator.comparing(DirectoryEntry::sortKey));
      assertThat(byCookie)
          .isSortedAccordingTo(Comparator.comparing(DirectoryEntry::cookie))
          .map(entry -> entry.name() + " " + entry.cookie())
          .containsExactlyInAnyOrderElementsOf(
              byName.stream().map(entry -> entry.name() + " " + entry.cookie()).toList());
      assertThat(stat.size()).isEqualTo(expected.size());
      assertThat(rig.fs.parent(file.id)).isEqualTo(file.parent.id);
      Name name = name();
      assertThat(rig.fs.lookup(file.id, name).map(Stat::id))
          .isEqualTo(Optional.ofNullable(expected.get(name)));
    }
  }

  private void compareContent(Model.File file, Stat stat) {
    assertThat(stat.type()).isEqualTo(file.type);
    assertThat(stat.mode()).isEqualTo(file.mode);
    assertThat(stat.xattrs()).isEqualTo(file.xattrs);
    if (file.type == FileType.REGULAR) {
      assertThat(rig.bytes(stat)).isEqualTo(file.bytes);
    }
  }

  private static void expect(Errno expected, Runnable action) {
    assertThat(Rig.errno(action)).isEqualTo(expected);
  }

  private static Expect allow(boolean replace) {
    return replace ? Expect.ANY : Expect.ABSENT;
  }

  private void remember(Model.File made) {
    if (made.id != null) {
      files.add(touch(made));
    }
  }

  private Model.File touch(Model.File file) {
    unsynced.add(file);
    return file;
  }

  /** Picks a live directory, mostly; else any file or directory there has been. */
  private Model.File directory() {
    return random.nextInt(15) == 0
        ? any(file -> true)
        : any(
            file ->
                file.isDirectory()
                    && file.names > 0
                    && file.children.size() + 1 > random.nextInt(3));
  }

  /** Picks a file that fits, or else the root. */
  private Model.File any(Predicate<Model.File> fits) {
    List<Model.File> choices = files.stream().filter(fits).toList();
    return choices.isEmpty() ? files.get(0) : choices.get(random.nextInt(choices.size()));
  }

  private Name name() {
    return NAMES.get(random.nextInt(NAMES.size()));
  }

  private byte[] data() {
    byte[] data = new byte[1 + random.nextInt(random.nextInt(5) == 0 ? 90 : 7)];
    random.nextBytes(data);
    return data;
  }
}
