package dev.berth.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.client.serving.KeySpace;
import dev.berth.client.serving.KeySpace.Item;
import dev.berth.client.serving.KeySpace.Page;
import dev.berth.client.serving.KeySpace.Query;
import dev.berth.client.serving.KeySpace.Versioning;
import dev.berth.client.serving.Retention;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Awkward keys, with and without versions, against a sorted map. Replay one with {@code -Dseed=N}.
 */
class KeySpaceModelTest {
  private static final List<String> PIECES =
      List.of(
          "a",
          "a",
          "b",
          "/",
          "/",
          "/",
          "/",
          "+",
          ".",
          "..",
          "\0",
          "é",
          "~key",
          "~raw",
          "%FF~raw",
          "x".repeat(130),
          Character.toString(0x10ffff));

  /** A delete marker has no text. */
  private record Version(long id, String text) {}

  private final NavigableMap<Bytes, List<Version>> model = new TreeMap<>();
  private Random random;
  private Rig rig;
  private FileId bucket;
  private Versioning versioning = Versioning.OFF;

  static LongStream seeds() {
    Long one = Long.getLong("seed");
    return one != null ? LongStream.of(one) : LongStream.range(0, Long.getLong("seeds", 40));
  }

  @ParameterizedTest(name = "seed {0}")
  @MethodSource("seeds")
  void behavesAsASortedMap(long seed) {
    random = new Random(seed);
    rig = new Rig(seed, Rig.STANDARD);
    bucket = rig.mkdirs("/bucket");
    for (int step = 0; step < 300; step++) {
      if (step > 50 && seed % 2 == 1 && random.nextInt(40) == 0) {
        versioning = versioning == Versioning.ENABLED ? Versioning.SUSPENDED : Versioning.ENABLED;
      }
      if (seed % 4 > 1 && step % 10 == 0) {
        splitAtRandom(bucket);
      }
      step("text " + step);
    }
    rig.reopen();
    assertThat(fileView(bucket)).containsExactlyInAnyOrderElementsOf(visibleTexts());

    while (!model.isEmpty()) {
      deleteVersion(model.firstKey());
    }
    assertThat(rig.names("/bucket")).isEmpty();
    rig.fs.rmdir(rig.fs.root(), Name.of("bucket"));
  }

  private void splitAtRandom(FileId directory) {
    rig.split(directory, random.nextInt(4));
    for (DirectoryEntry entry : rig.fs.entries(directory)) {
      if (entry.stat().isDirectory() && random.nextInt(3) == 0) {
        splitAtRandom(entry.stat().id());
      }
    }
  }

  private KeySpace keys() {
    return rig.fs.keys(bucket, versioning);
  }

  private void step(String text) {
    Bytes key =
        random.nextBoolean() && !model.isEmpty()
            ? List.copyOf(model.keySet()).get(random.nextInt(model.size()))
            : text(1 + random.nextInt(5));
    switch (random.nextInt(10)) {
      case 0, 1, 2, 3 -> put(key, random.nextInt(3) == 0 ? "" : text);
      case 4 ->
          push(
              key,
              keys().delete(key, Expect.ANY).map(marker -> new Version(marker.version(), null)));
      case 5 -> deleteVersion(key);
      case 6 -> find(key);
      default ->
          list(
              new Query(
                  text(random.nextInt(3)),
                  List.of(Bytes.EMPTY, Bytes.utf8("/"), text(1), text(2)).get(random.nextInt(4)),
                  random.nextBoolean() ? key : Bytes.EMPTY,
                  1 + random.nextInt(6)));
    }
  }

  private void put(Bytes key, String text) {
    try (ContentWriter writer = rig.fs.newContent(ContentWriter.Urgency.IMMEDIATE)) {
      writer.write(text.getBytes(UTF_8));
      Item item = keys().put(key, writer.content(), Attributes.NONE, Retention.NONE, Expect.ANY);
      assertThat(item.version() != KeySpace.NULL_VERSION)
          .isEqualTo(versioning == Versioning.ENABLED);
      push(key, Optional.of(new Version(item.version(), text)));
    }
  }

  private void push(Bytes key, Optional<Version> newest) {
    List<Version> versions = new ArrayList<>(model.getOrDefault(key, List.of()));
    versions.removeIf(old -> old.id() == KeySpace.NULL_VERSION && versioning != Versioning.ENABLED);
    newest.ifPresent(version -> versions.add(0, version));
    model.compute(key, (same, old) -> versions.isEmpty() ? null : versions);
  }

  private void deleteVersion(Bytes key) {
    List<Version> versions = model.getOrDefault(key, new ArrayList<>());
    Optional<Version> doomed =
        versions.isEmpty()
            ? Optional.empty()
            : Optional.of(versions.remove(random.nextInt(versions.size())));
    assertThat(
            keys().deleteVersion(key, doomed.map(Version::id).orElse(7L), false).map(this::version))
        .isEqualTo(doomed);
    model.remove(key, List.of());
  }

  private void find(Bytes key) {
    List<Version> versions = model.getOrDefault(key, List.of());
    Optional<Version> latest = versions.stream().findFirst();
    assertThat(keys().findLatest(key).map(this::version)).isEqualTo(latest);
    assertThat(keys().find(key).map(this::version))
        .isEqualTo(latest.filter(version -> version.text() != null));
    versions.forEach(
        version -> assertThat(keys().find(key, version.id()).map(this::version)).contains(version));
  }

  private void list(Query query) {
    for (boolean all : List.of(false, true)) {
      List<String> listed = new ArrayList<>();
      Query next = query;
      Optional<Long> afterVersion = Optional.empty();
      for (boolean more = true; more; ) {
        Page page = all ? keys().listVersions(next, afterVersion) : keys().list(next);
        NavigableMap<Bytes, List<String>> lines = new TreeMap<>();
        page.commonPrefixes().forEach(prefix -> lines.put(prefix, List.of(prefix + "*")));
        page.items()
            .forEach(
                item ->
                    lines
                        .computeIfAbsent(item.key(), key -> new ArrayList<>())
                        .add(item.key() + " " + version(item) + item.latest()));
        lines.values().forEach(listed::addAll);
        more = page.truncated();
        if (more) {
          assertThat(page.items().size() + page.commonPrefixes().size()).isEqualTo(query.limit());
          next = new Query(query.prefix(), query.delimiter(), lines.lastKey(), query.limit());
          afterVersion =
              page.items().stream()
                  .filter(item -> item.key().equals(lines.lastKey()))
                  .reduce((one, later) -> later)
                  .map(Item::version);
        }
      }
      assertThat(listed).as(query.toString()).isEqualTo(expected(query, all));
    }
  }

  private List<String> expected(Query query, boolean all) {
    Set<String> lines = new LinkedHashSet<>();
    String prefix = string(query.prefix());
    String delimiter = string(query.delimiter());
    model.forEach(
        (key, versions) -> {
          if (key.startsWith(query.prefix()) && (all || versions.get(0).text() != null)) {
            int at = delimiter.isEmpty() ? -1 : string(key).indexOf(delimiter, prefix.length());
            Bytes common =
                at < 0 ? null : Bytes.utf8(string(key).substring(0, at + delimiter.length()));
            if (common != null && common.compareTo(query.after()) > 0) {
              lines.add(common + "*");
            } else if (common == null && key.compareTo(query.after()) > 0) {
              versions.stream()
                  .limit(all ? versions.size() : 1)
                  .forEach(
                      version -> lines.add(key + " " + version + version.equals(versions.get(0))));
            }
          }
        });
    return List.copyOf(lines);
  }

  /** Returns the text of every file, having checked that each can be found by its name. */
  private List<String> fileView(FileId directory) {
    List<String> texts = new ArrayList<>();
    List<DirectoryEntry> entries = rig.fs.list(directory, Bytes.EMPTY, 1000);
    assertThat(entries).hasSize((int) rig.fs.stat(directory).size());
    for (DirectoryEntry entry : entries) {
      assertThat(rig.fs.lookup(directory, entry.name()).map(Stat::id)).contains(entry.stat().id());
      texts.addAll(
          entry.stat().isDirectory()
              ? fileView(entry.stat().id())
              : List.of(new String(rig.bytes(entry.stat()), UTF_8)));
    }
    return texts;
  }

  private List<String> visibleTexts() {
    List<String> texts = new ArrayList<>();
    model.forEach(
        (key, versions) -> {
          String text = versions.get(0).text();
          if (text != null && !(text.isEmpty() && string(key).endsWith("/"))) {
            texts.add(text);
          }
        });
    return texts;
  }

  private Version version(Item item) {
    return new Version(
        item.version(), item.deleteMarker() ? null : new String(rig.bytes(item.stat()), UTF_8));
  }

  private Bytes text(int pieces) {
    return Bytes.utf8(
        Stream.generate(() -> PIECES.get(random.nextInt(PIECES.size())))
            .limit(pieces)
            .collect(Collectors.joining()));
  }

  private static String string(Bytes bytes) {
    return bytes.asUtf8().orElseThrow();
  }
}
