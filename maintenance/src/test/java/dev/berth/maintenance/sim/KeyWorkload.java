package dev.berth.maintenance.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.ContentWriter;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.VolumePath;
import dev.berth.client.serving.KeySpace;
import dev.berth.client.serving.Retention;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.maintenance.sim.History.Effect;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;

/** Conditional puts and deletes of a few keys whose directories keep being made and removed. */
final class KeyWorkload {
  private static final List<Bytes> KEYS =
      Stream.of("p", "p/q/a", "p/q/b").map(Bytes::utf8).toList();
  private static final String VALUE = "value";

  private final Random random;
  private final Outcomes outcomes;
  private final FileId bucket;
  private final KeySpace.Versioning versioning;
  private final Map<Bytes, History<String>> histories = new LinkedHashMap<>();
  private int values;

  KeyWorkload(Random random, Outcomes outcomes, FileSystem fs) {
    this.random = random;
    this.outcomes = outcomes;
    this.bucket = fs.mkdirs(VolumePath.of("/bucket"), Attributes.NONE).id();
    this.versioning = random.nextBoolean() ? KeySpace.Versioning.OFF : KeySpace.Versioning.ENABLED;
    KEYS.forEach(key -> histories.put(key, new History<>()));
  }

  /** Reads a key, and then changes it unless another has meanwhile. */
  void step(FileSystem fs, String who) {
    Bytes key = KEYS.get(random.nextInt(KEYS.size()));
    KeySpace keys = ServedFileSystem.of(fs).keys(bucket, versioning);
    AtomicReference<Optional<KeySpace.Item>> found = new AtomicReference<>();
    History<String>.Call read =
        histories.get(key).begin(who + " get", value -> new Effect<>(value, value));
    Optional<String> seen =
        outcomes.durably(fs, () -> valueOf(found.updateAndGet(none -> keys.find(key))));
    outcomes.record(read, seen, false);
    if (seen.isEmpty()) {
      return;
    }

    String wanted =
        found.get().isPresent() && random.nextBoolean() ? Namespace.NOTHING : "v" + ++values;
    Expect expect = found.get().map(item -> Expect.unchanged(item.stat())).orElse(Expect.ABSENT);
    History<String>.Call swap =
        histories
            .get(key)
            .begin(
                who + " swap " + seen.get() + " for " + wanted,
                value ->
                    value.equals(seen.get())
                        ? new Effect<>(wanted, Namespace.OK)
                        : new Effect<>(value, "EEXIST"));
    Optional<String> result = outcomes.durably(fs, () -> swap(fs, key, wanted, expect));
    if (result.equals(Optional.of(Errno.ECANCELED.name()))) {
      swap.forget();
    } else {
      outcomes.record(swap, result, !result.equals(Optional.of("EEXIST")));
    }
  }

  void check(FileSystem fs) {
    KeySpace keys = ServedFileSystem.of(fs).keys(bucket, versioning);
    histories.forEach(
        (key, history) -> {
          history
              .begin("final value of " + key, value -> new Effect<>(value, value))
              .returned(valueOf(keys.find(key)));
          history.check(Namespace.NOTHING);
        });
    assertThat(keys.list(new KeySpace.Query(Bytes.EMPTY, Bytes.EMPTY, Bytes.EMPTY, 10)).items())
        .extracting(KeySpace.Item::key)
        .as("the keys, and no directory that was left empty")
        .isEqualTo(KEYS.stream().filter(key -> keys.find(key).isPresent()).toList());
  }

  private String swap(FileSystem fs, Bytes key, String wanted, Expect expect) {
    try (ContentWriter empty = fs.newContent(ContentWriter.Urgency.IMMEDIATE)) {
      KeySpace keys = ServedFileSystem.of(fs).keys(bucket, versioning);
      if (wanted.equals(Namespace.NOTHING)) {
        keys.delete(key, expect);
      } else {
        keys.put(
            key, empty.content(), Attributes.NONE.withLabel(VALUE, wanted), Retention.NONE, expect);
      }
      return Namespace.OK;
    } catch (BerthException e) {
      if (e.errno() != Errno.ECANCELED) {
        throw e;
      }
      return e.errno().name();
    }
  }

  private static String valueOf(Optional<KeySpace.Item> item) {
    return item.map(found -> found.stat().labels().get(VALUE)).orElse(Namespace.NOTHING);
  }
}
