package dev.berth.maintenance.sim;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.Content;
import dev.berth.client.ContentWriter;
import dev.berth.client.Credentials;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.OpenFile;
import dev.berth.client.Quota;
import dev.berth.client.Stat;
import dev.berth.client.Volume;
import dev.berth.client.VolumePath;
import dev.berth.client.WriteMode;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.maintenance.Quotas;
import dev.berth.maintenance.sim.History.Effect;
import dev.berth.maintenance.sim.Weather.Climate;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Random calls on a few directories and files, from any node, with a record of what each returned.
 */
final class Workload {
  private static final List<String> NAMES = List.of("a", "b", "c");
  static final String TAG = "tag";

  /** The label of a copy, whose text is not its own tag. */
  private static final String TEXT = "text";

  private static final int REGISTERS = 2;
  private static final int VALUE_BYTES = 5;

  /** One thread of a node. Its handles stay open, so that they cache. */
  record Caller(String name, WriteMode mode, Map<FileId, OpenFile> handles) {
    OpenFile handle(FileSystem fs, FileId file) {
      return handles.computeIfAbsent(file, id -> fs.open(id, OpenFile.Access.READ_WRITE));
    }
  }

  private final Random random;
  private final Climate climate;
  private final Outcomes outcomes;
  private final KeyWorkload keys;
  private final UpkeepWorkload upkeep;
  private final SharedWorkload shared;
  private final History<Namespace> names = new History<>();
  private final List<History<String>> values = new ArrayList<>();
  private final FileId home;
  private final List<FileId> registers = new ArrayList<>();
  private final Map<String, FileId> ids = new LinkedHashMap<>();
  private int tags;

  /** Makes the files that are written in place, and a first few directories. */
  Workload(Random random, Climate climate, Volume volume) {
    this.random = random;
    this.climate = climate;
    this.outcomes = new Outcomes(climate);
    FileSystem fs = volume.fileSystem(Credentials.ROOT);
    this.keys = new KeyWorkload(random, outcomes, fs);
    this.upkeep = new UpkeepWorkload(random, climate, this::beginLook);
    ids.put(
        Namespace.ROOT,
        fs.mkdirs(VolumePath.of("/tree"), Attributes.NONE.withLabel(TAG, Namespace.ROOT)).id());
    this.home = fs.mkdirs(VolumePath.of("/registers"), Attributes.NONE).id();
    this.shared = new SharedWorkload(random, outcomes, fs, home);
    for (int i = 0; i < REGISTERS; i++) {
      registers.add(
          fs.create(home, Name.of("r" + i), NewFile.EMPTY, Attributes.NONE, Expect.ABSENT).id());
      values.add(new History<>());
    }
    if (random.nextInt(3) == 0) {
      // So low that leaders often compare notes, and so high that nothing is refused.
      Quotas.of(volume).set(Name.of("tree"), 2000, 200);
    }
    for (int i = 0; i < 5; i++) {
      mkdir(volume.fileSystem(Credentials.ROOT), "setup");
    }
  }

  /** Makes one call. */
  void step(Volume volume, Caller caller, Runnable dawdle) {
    String who = caller.name();
    FileSystem fs = volume.fileSystem(Credentials.ROOT);
    String directory = any("d");
    String name = name();
    FileId id = ids.get(directory);
    String where = directory + "/" + name;
    switch (random.nextInt(36)) {
      case 30, 31, 32, 33 -> shared.step(fs, caller);
      case 34 -> listByCookie(fs, id);
      case 35 -> touchRegisters(fs);
      case 24, 25, 26 -> upkeep.step(volume, who);
      case 27, 28, 29 -> copy(fs, who, dawdle);
      case 20, 21, 22, 23 -> keys.step(fs, who);
      case 0, 1 -> mkdir(fs, who);
      case 2, 3, 4, 5 -> create(fs, who, dawdle);
      case 6, 7, 8, 9 -> rename(fs, who);
      case 10 ->
          change(
              fs,
              who + " unlink " + where,
              tree -> tree.remove(directory, name, false),
              () -> fs.unlink(id, Name.of(name), Expect.ANY));
      case 11 ->
          change(
              fs,
              who + " rmdir " + where,
              tree -> tree.remove(directory, name, true),
              () -> fs.rmdir(id, Name.of(name)));
      case 12 -> link(fs, who);
      case 13 ->
          read(
              fs,
              who + " lookup " + where,
              tree -> tree.lookup(directory, name),
              () -> fs.lookup(id, Name.of(name)).map(stat -> verifiedUnlessGone(fs, stat)));
      case 14, 15 ->
          read(
              fs,
              who + " subdirectory " + where,
              tree -> tree.subdirectory(directory, name),
              () -> ServedFileSystem.of(fs).subdirectory(id, Name.of(name)).map(this::tagOf));
      default -> useRegister(fs, caller);
    }
  }

  /** Reads everything through a fresh node, and checks that the histories lead to it. */
  void check(Volume volume) {
    Map<Name, Quota> reported = Quotas.of(volume).list();
    upkeep.check(volume);
    if (climate == Climate.CALM) {
      assertThat(reported).as("usage as it was reported").isEqualTo(Quotas.of(volume).list());
    }
    FileSystem fs = volume.fileSystem(Credentials.ROOT);
    names.begin("final tree", Workload::look).returned(entries(fs));
    names.check(new Namespace(Map.of()));
    keys.check(fs);
    shared.check(fs);
    for (int i = 0; i < REGISTERS; i++) {
      values
          .get(i)
          .begin("final value", value -> new Effect<>(value, value))
          .returned(text(fs, fs.stat(registers.get(i))));
      values.get(i).check("");
    }
  }

  /**
   * Enters a look at all the files, and returns what takes the tree that shows them as they were.
   */
  private Consumer<Optional<FileSystem>> beginLook(String description) {
    History<Namespace>.Call tree = names.begin(description, Workload::look);
    List<History<String>.Call> reads =
        values.stream()
            .map(history -> history.begin(description, value -> new Effect<>(value, value)))
            .toList();
    return view -> {
      outcomes.record(tree, view.map(Workload::entries), false);
      for (int i = 0; i < REGISTERS; i++) {
        FileId register = registers.get(i);
        outcomes.record(reads.get(i), view.map(fs -> text(fs, fs.stat(register))), false);
      }
    };
  }

  private static Effect<Namespace> look(Namespace tree) {
    return tree.same(tree.entries().toString());
  }

  /** Reads a whole tree, and checks that each file is sound and in as many places as it says. */
  static String entries(FileSystem fs) {
    Map<String, String> entries = new TreeMap<>();
    Map<String, Stat> stats = new HashMap<>();
    walk(fs, fs.resolve(VolumePath.of("/tree")), entries, stats);
    stats.forEach(
        (tag, stat) -> {
          assertThat(fs.stat(stat.id()).links()).as("links of " + tag).isEqualTo(stat.links());
          assertThat(Collections.frequency(entries.values(), tag))
              .as("names of " + tag)
              .isEqualTo(stat.isDirectory() ? 1 : stat.links());
        });
    return entries.toString();
  }

  private static void walk(
      FileSystem fs, Stat directory, Map<String, String> entries, Map<String, Stat> stats) {
    List<DirectoryEntry> listed = fs.list(directory.id(), Bytes.EMPTY, 100);
    assertThat(listed).hasSize((int) directory.size());
    assertThat(fs.listByCookie(directory.id(), 0, 100)).containsExactlyInAnyOrderElementsOf(listed);
    for (DirectoryEntry entry : listed) {
      String tag = verified(fs, entry.stat());
      entries.put(directory.labels().get(TAG) + "/" + entry.name(), tag);
      if (stats.put(tag, entry.stat()) == null && entry.stat().isDirectory()) {
        assertThat(fs.parent(entry.stat().id())).isEqualTo(directory.id());
        walk(fs, entry.stat(), entries, stats);
      }
    }
  }

  private void mkdir(FileSystem fs, String who) {
    String directory = any("d");
    String name = name();
    String tag = "d" + ++tags;
    change(
        fs,
        who + " mkdir " + directory + "/" + name + " " + tag,
        tree -> tree.add(directory, name, tag, false),
        () ->
            publish(
                fs,
                tag,
                fs.mkdir(ids.get(directory), Name.of(name), Attributes.NONE.withLabel(TAG, tag))));
  }

  /** Shares the blocks of a file that may have been removed, and collected, since it was seen. */
  private void copy(FileSystem fs, String who, Runnable dawdle) {
    List<Stat> found = new ArrayList<>();
    // With lying clocks, what is seen may be garbage already.
    if (climate != Climate.WARPED) {
      outcomes.attempt(
          () -> {
            fs.entries(ids.get(any("d"))).forEach(entry -> found.add(entry.stat()));
            return Namespace.OK;
          });
    }
    Stat source = found.stream().filter(stat -> !stat.isDirectory()).findFirst().orElse(null);
    if (source == null) {
      return;
    }
    String directory = any("d");
    String name = name();
    String tag = "f" + ++tags;
    Attributes labels = Attributes.NONE.withLabel(TAG, tag).withLabel(TEXT, textOf(source));
    change(
        fs,
        who + " copy " + directory + "/" + name + " " + tag,
        tree -> tree.add(directory, name, tag, true),
        () -> {
          try (ContentWriter writer = fs.newContent(ContentWriter.Urgency.BULK)) {
            boolean early = random.nextBoolean();
            if (early) {
              writer.append(fs.content(source), 0, source.size());
            }
            dawdle.run();
            NewFile file = new NewFile.Regular(early ? writer.content() : fs.content(source));
            fs.create(ids.get(directory), Name.of(name), file, labels, Expect.ANY);
          }
        });
  }

  private void create(FileSystem fs, String who, Runnable dawdle) {
    String directory = any("d");
    String name = name();
    String tag = "f" + ++tags;
    boolean replace = random.nextBoolean();
    change(
        fs,
        who + (replace ? " put " : " create ") + directory + "/" + name + " " + tag,
        tree -> tree.add(directory, name, tag, replace),
        () -> {
          try (ContentWriter writer =
              fs.newContent(
                  replace ? ContentWriter.Urgency.IMMEDIATE : ContentWriter.Urgency.BULK)) {
            writer.write(tag.getBytes(UTF_8));
            Content content = writer.content();
            dawdle.run();
            Attributes attributes = Attributes.NONE.withLabel(TAG, tag);
            Stat made =
                fs.create(
                    ids.get(directory),
                    Name.of(name),
                    new NewFile.Regular(content),
                    attributes,
                    replace ? Expect.ANY : Expect.ABSENT);
            if (!replace) {
              publish(fs, tag, made);
            }
          }
        });
  }

  private void rename(FileSystem fs, String who) {
    String from = any("d");
    String to = any("d");
    String oldName = name();
    String newName = name();
    // Renaming a name to itself is a read, and so may be stale.
    if (climate != Climate.WARPED || !(from + oldName).equals(to + newName)) {
      change(
          fs,
          who + " rename " + from + "/" + oldName + " " + to + "/" + newName,
          tree -> tree.rename(from, oldName, to, newName),
          () ->
              fs.rename(
                  ids.get(from), Name.of(oldName), ids.get(to), Name.of(newName), Expect.ANY));
    }
  }

  private void link(FileSystem fs, String who) {
    String file = any("f");
    String directory = any("d");
    String name = name();
    // So is renaming one name of a file to another.
    if (file != null && climate != Climate.WARPED) {
      change(
          fs,
          who + " link " + file + " " + directory + "/" + name,
          tree -> tree.link(file, directory, name),
          () -> fs.link(ids.get(file), ids.get(directory), Name.of(name), Expect.ABSENT));
    }
  }

  private void listByCookie(FileSystem fs, FileId directory) {
    outcomes.attempt(
        () -> {
          assertThat(
                  fs.listByCookie(directory, 0, 100).stream().map(DirectoryEntry::cookie).toList())
              .isSorted()
              .doesNotHaveDuplicates();
          return Namespace.OK;
        });
  }

  /** Makes the directory of the open files busy, so that it splits under their loans. */
  private void touchRegisters(FileSystem fs) {
    outcomes.attempt(
        () ->
            fs.create(home, Name.of(name()), NewFile.EMPTY, Attributes.NONE, Expect.ANY)
                .toString());
  }

  /**
   * A node in a relaxed mode may read a view of its own while it writes, and others see it on sync.
   */
  private void useRegister(FileSystem fs, Caller caller) {
    String who = caller.name();
    int index = random.nextInt(REGISTERS);
    boolean writes = random.nextInt(3) == 0 || caller.mode() == WriteMode.READ_AFTER_LAMINATE;
    String value = String.format(Locale.ROOT, "%05d", ++tags);
    History<String>.Call call =
        values
            .get(index)
            .begin(
                who + (writes ? " write " + value : " read"),
                old -> writes ? new Effect<>(value, Namespace.OK) : new Effect<>(old, old));
    Optional<String> result =
        outcomes.attempt(
            () -> {
              OpenFile file = caller.handle(fs, registers.get(index));
              byte[] bytes = value.getBytes(UTF_8);
              String seen = Namespace.OK;
              if (writes) {
                file.write(0, bytes, 0, VALUE_BYTES);
              } else {
                seen = new String(bytes, 0, file.read(0, bytes, 0, VALUE_BYTES), UTF_8);
              }
              if (climate != Climate.CALM || caller.mode() != WriteMode.READ_AFTER_WRITE) {
                file.sync();
              }
              return seen;
            });
    outcomes.record(call, result, writes);
  }

  private void change(
      FileSystem fs,
      String description,
      Function<Namespace, Effect<Namespace>> model,
      Runnable action) {
    History<Namespace>.Call call = names.begin(description, model);
    Optional<String> result =
        outcomes.durably(
            fs,
            () -> {
              action.run();
              return Namespace.OK;
            });
    outcomes.record(call, result, result.isEmpty() || result.get().equals(Namespace.OK));
  }

  private void read(
      FileSystem fs,
      String description,
      Function<Namespace, Effect<Namespace>> model,
      Supplier<Optional<String>> action) {
    History<Namespace>.Call call = names.begin(description, model);
    outcomes.record(
        call,
        outcomes
            .durably(fs, () -> action.get().orElse(Namespace.NOTHING))
            .filter(tag -> !tag.isEmpty()),
        false);
  }

  /** An id may be given to another node once its file is durable. */
  private void publish(FileSystem fs, String tag, Stat made) {
    fs.sync();
    ids.put(tag, made.id());
  }

  private String tagOf(FileId id) {
    return ids.entrySet().stream()
        .filter(entry -> entry.getValue().equals(id))
        .map(Map.Entry::getKey)
        .findFirst()
        .orElse("");
  }

  private String verifiedUnlessGone(FileSystem fs, Stat stat) {
    try {
      return verified(fs, stat);
    } catch (BerthException e) {
      if (e.errno() != Errno.ESTALE) {
        throw e;
      }
      if (climate != Climate.WARPED) {
        assertThat(outcomes.attempt(() -> fs.stat(stat.id()).toString()).orElse("ESTALE"))
            .as("a file whose bytes were collected")
            .isEqualTo("ESTALE");
      }
      return stat.labels().get(TAG);
    }
  }

  private static String textOf(Stat file) {
    return file.labels().getOrDefault(TEXT, file.labels().get(TAG));
  }

  private static String verified(FileSystem fs, Stat stat) {
    String tag = stat.labels().get(TAG);
    if (!stat.isDirectory()) {
      assertThat(text(fs, stat)).isEqualTo(textOf(stat));
    }
    return tag;
  }

  static String text(FileSystem fs, Stat file) {
    try {
      return new String(fs.content(file).stream().readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private String any(String kind) {
    List<String> known = ids.keySet().stream().filter(tag -> tag.startsWith(kind)).toList();
    return known.isEmpty() ? null : known.get(random.nextInt(known.size()));
  }

  private String name() {
    return NAMES.get(random.nextInt(NAMES.size()));
  }

  @Override
  public String toString() {
    return names + "\n" + values;
  }
}
