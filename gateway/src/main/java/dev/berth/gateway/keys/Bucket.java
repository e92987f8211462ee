package dev.berth.gateway.keys;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.Content;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.Quota;
import dev.berth.client.Stat;
import dev.berth.client.serving.KeySpace;
import dev.berth.client.serving.KeySpace.Versioning;
import dev.berth.client.serving.Retention;
import dev.berth.client.serving.ServedFileSystem;
import java.time.Clock;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/**
 * One top-level directory as a map from keys to objects, through one caller's view. Each change of
 * a key is atomic across nodes, and is durable once the view is synced.
 */
public final class Bucket {
  private static final String VERSIONING = "versioning";

  /** The setting whose presence means that objects can be locked. */
  public static final String OBJECT_LOCK = "object-lock";

  private static final long WORTH_ASKING_BYTES = 8 << 20;

  private static final String DEFAULT_RETENTION = "default-retention";
  private static final int MAX_ATTEMPTS = 100;

  private final ServedFileSystem files;
  private final Clock clock;
  private final String name;
  private final FileId root;
  private final Watcher watcher;

  /** Reads the directory whose labels are the settings. */
  private final Supplier<Stat> directory;

  Bucket(ServedFileSystem files, Clock clock, String name, FileId root, Watcher watcher) {
    this(files, clock, name, root, watcher, () -> files.settings(root));
  }

  private Bucket(
      ServedFileSystem files,
      Clock clock,
      String name,
      FileId root,
      Watcher watcher,
      Supplier<Stat> directory) {
    this.directory = directory;
    this.files = files;
    this.clock = clock;
    this.name = name;
    this.root = root;
    this.watcher = watcher;
  }

  public String name() {
    return name;
  }

  /** Returns what tells this bucket from every other, even one of the same name. */
  public FileId id() {
    return root;
  }

  /** Fails if no object can have this key, so that a caller can refuse before it takes a body. */
  public static void checkKey(Bytes key) {
    if (key.length() > KeySpace.MAX_KEY_BYTES) {
      throw new BerthException(
          Errno.ENAMETOOLONG, "The key has " + key.length() + " bytes; the limit is 1024.");
    }
  }

  /**
   * Returns a piece of configuration. It is current unless {@link #frozen}, yet seldom asks a peer.
   */
  public Optional<String> setting(String setting) {
    return Optional.ofNullable(directory.get().labels().get(Metadata.noteLabel(setting)));
  }

  /** Returns all settings, as of one moment. */
  public Map<String, String> settings() {
    return Metadata.of(directory.get()).notes();
  }

  /** Returns the same bucket through another view, and with a watcher. */
  public Bucket seenBy(ServedFileSystem view, Watcher newWatcher) {
    return new Bucket(view, clock, name, root, newWatcher, directory);
  }

  /** Returns the same bucket with its settings as they are now, for one request that only reads. */
  public Bucket frozen() {
    Stat now = directory.get();
    return new Bucket(files, clock, name, root, watcher, () -> now);
  }

  /** Changes a setting, or removes it if the value is empty. All together have 256 KiB. */
  public void set(String setting, String value) {
    set(Map.of(setting, value));
  }

  /** Changes several settings at once. */
  public void set(Map<String, String> settings) {
    files.setAttributes(root, asLabels(settings));
  }

  /** Object lock implies versioning, so that a suspension that races with it cannot win. */
  public Versioning versioning() {
    Map<String, String> labels = directory.get().labels();
    return labels.containsKey(Metadata.noteLabel(OBJECT_LOCK))
        ? Versioning.ENABLED
        : Versioning.valueOf(labels.getOrDefault(Metadata.noteLabel(VERSIONING), "OFF"));
  }

  public void setVersioning(boolean enabled) {
    set(VERSIONING, (enabled ? Versioning.ENABLED : Versioning.SUSPENDED).name());
  }

  public boolean hasObjectLock() {
    return setting(OBJECT_LOCK).isPresent();
  }

  public Optional<DefaultRetention> defaultRetention() {
    return setting(DEFAULT_RETENTION).map(DefaultRetention::parse);
  }

  /** Turns object lock on for good, and replaces the default retention. */
  public void enableObjectLock(Optional<DefaultRetention> retention) {
    set(
        Map.of(
            OBJECT_LOCK,
            "on",
            DEFAULT_RETENTION,
            retention.map(DefaultRetention::text).orElse("")));
  }

  /** Returns a key's current object, which is never a delete marker. */
  public Optional<StoredObject> find(Bytes key) {
    return watched(key, Optional.empty(), keys().find(key));
  }

  /** Returns a version, or else the newest. Either may be a delete marker. */
  public Optional<StoredObject> findVersion(Bytes key, Optional<Long> version) {
    return watched(
        key,
        version,
        version.isPresent() ? keys().find(key, version.get()) : keys().findLatest(key));
  }

  public Page list(KeySpace.Query query) {
    return Page.of(keys().list(query));
  }

  public Page listVersions(KeySpace.Query query, Optional<Long> afterVersion) {
    return Page.of(keys().listVersions(query, afterVersion));
  }

  /** Returns the body as it was when the object was found, if the caller may read it. */
  public ObjectBody body(StoredObject object) {
    return new ObjectBody(files, object);
  }

  /**
   * Refuses a large body that cannot fit the quota before it is sent. The put itself decides for
   * any.
   */
  public void requireRoom(Bytes key, long bytes) {
    if (bytes >= WORTH_ASKING_BYTES) {
      long free = files.quota(id()).map(Quota::freeBytes).orElse(Quota.UNLIMITED);
      if (bytes > free
          && bytes - keys().find(key).map(old -> old.stat().size()).orElse(0L) > free) {
        throw new BerthException(
            Errno.EDQUOT, "the bucket's quota has room for only " + free + " more bytes");
      }
    }
  }

  /** Makes or replaces an object, with the bucket's default retention. */
  public StoredObject put(Bytes key, Content content, Metadata metadata, Condition condition) {
    return put(key, content, metadata, Retention.NONE, condition);
  }

  /** Makes or replaces an object. A retention without a mode gets the bucket's default. */
  public StoredObject put(
      Bytes key, Content content, Metadata metadata, Retention asked, Condition condition) {
    checkKey(key);
    Retention retention =
        defaultRetention().map(rule -> rule.applyTo(asked, clock.instant())).orElse(asked);
    Attributes attributes = metadata.toAttributes();
    return new StoredObject(
        untilWon(() -> keys().put(key, content, attributes, retention, expect(key, condition))));
  }

  /** Removes a key's current object, if any. With versioning it returns a new delete marker. */
  public Optional<StoredObject> delete(Bytes key, Condition condition) {
    watcher.deleting(key, Optional.empty());
    return untilWon(() -> keys().delete(key, expect(key, condition))).map(StoredObject::new);
  }

  /**
   * Removes a version for good, and returns it if it existed.
   *
   * @param override whether to go against retention in governance mode
   */
  public Optional<StoredObject> deleteVersion(Bytes key, long version, boolean override) {
    watcher.deleting(key, Optional.of(version));
    return keys().deleteVersion(key, version, override).map(StoredObject::new);
  }

  /** Changes what protects a version. The change is worked out again if another came between. */
  public void retain(StoredObject object, UnaryOperator<Retention> change, boolean override) {
    untilWon(
        () -> {
          Retention seen =
              keys()
                  .find(object.key(), object.version())
                  .orElseThrow(() -> new BerthException(Errno.ENOENT, "The version is gone."))
                  .retention();
          return keys().retain(object.key(), object.version(), seen, change.apply(seen), override);
        });
  }

  /**
   * Changes one of an object's notes, or removes it if the value is empty. If the object has been
   * removed since it was found, that counts as having happened just afterwards.
   */
  public void annotate(StoredObject object, String note, String value) {
    try {
      files.setAttributes(object.stat().id(), asLabels(Map.of(note, value)));
    } catch (BerthException e) {
      if (e.errno() != Errno.ESTALE) {
        throw e;
      }
      // A version gets another id when it ceases to be current, or becomes so again.
      keys()
          .find(object.key(), object.version())
          .map(StoredObject::new)
          .filter(moved -> moved.stat().created().equals(object.stat().created()))
          .filter(moved -> !moved.stat().id().equals(object.stat().id()))
          .ifPresent(moved -> annotate(moved, note, value));
    }
  }

  /** Makes durable what has been changed or seen through this bucket's view. */
  public void sync() {
    files.sync();
  }

  static Attributes asLabels(Map<String, String> notes) {
    return new Metadata(Optional.empty(), Optional.empty(), Map.of(), notes).toAttributes();
  }

  private Optional<StoredObject> watched(
      Bytes key, Optional<Long> version, Optional<KeySpace.Item> item) {
    Optional<StoredObject> object = item.map(StoredObject::new);
    watcher.found(key, version, object);
    return object;
  }

  private KeySpace keys() {
    return files.keys(root, versioning());
  }

  /** Checks a condition, and returns what must still hold when the change is made. */
  private Expect expect(Bytes key, Condition condition) {
    if (condition.equals(Condition.NONE)) {
      return Expect.ANY;
    }
    Optional<StoredObject> current = keys().find(key).map(StoredObject::new);
    condition.check(current);
    return current.map(object -> Expect.unchanged(object.stat())).orElse(Expect.ABSENT);
  }

  private static <T> T untilWon(Supplier<T> attempt) {
    for (int i = 0; i < MAX_ATTEMPTS; i++) {
      try {
        return attempt.get();
      } catch (BerthException e) {
        // What a condition throws is of a subclass, and is final.
        if (e.getClass() != BerthException.class
            || (e.errno() != Errno.EEXIST && e.errno() != Errno.ECANCELED)) {
          throw e;
        }
      }
    }
    throw new BerthException(Errno.EBUSY, "Other requests keep changing this key. Try again.");
  }
}
