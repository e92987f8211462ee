package dev.berth.gateway.uploads;

import dev.berth.Bytes;
import dev.berth.client.Attributes;
import dev.berth.client.ContentWriter;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.Name;
import dev.berth.client.serving.KeySpace;
import dev.berth.client.serving.KeySpace.Versioning;
import dev.berth.client.serving.Retention;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.gateway.http.Hidden;
import dev.berth.gateway.http.Refusal;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.Condition;
import dev.berth.gateway.keys.StoredObject;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * The unfinished uploads of one bucket, through one caller's view. Of a completion and an abort
 * that race, on whichever nodes, one takes effect.
 */
public final class Uploads {
  static final Name HIDDEN = Name.of("s3-uploads");
  private static final Name INDEX = Name.of("index");
  private static final Pattern ID = Pattern.compile("[0-7][0-9a-f]{31}");
  private static final SecureRandom RANDOM = new SecureRandom();
  private static final int BATCH = 200;

  /** A bucket's directory of uploads, and the index in it. */
  private record Home(ServedFileSystem files, FileId directory, KeySpace index) {
    Home(ServedFileSystem files, FileId directory, FileId index) {
      this(files, directory, files.keys(index, Versioning.ENABLED));
    }

    Upload open(KeySpace.Item entry) {
      return new Upload(files, directory, index, entry);
    }
  }

  private final ServedFileSystem files;
  private final Bucket bucket;
  private final Name name;

  public Uploads(ServedFileSystem files, Bucket bucket) {
    this.files = files;
    this.bucket = bucket;
    this.name = homeOf(bucket.id());
  }

  static Name homeOf(FileId bucket) {
    return Name.of(Long.toString(bucket.number()));
  }

  public Upload start(Plan plan) {
    Bucket.checkKey(plan.key());
    Home home = home().orElseGet(this::makeHome);
    String nonce = HexFormat.of().toHexDigits(RANDOM.nextLong());
    files.mkdir(home.directory(), Name.of(nonce), Attributes.NONE);
    try (ContentWriter empty = files.newContent(ContentWriter.Urgency.IMMEDIATE)) {
      return home.open(
          home.index()
              .put(
                  plan.key(),
                  empty.content(),
                  Upload.entryFor(plan, nonce),
                  Retention.NONE,
                  Expect.ANY));
    }
  }

  public Upload open(Bytes key, String id) {
    return find(key, id).orElseThrow(Upload::missing);
  }

  /**
   * Lists uploads, at a cost that follows the page.
   *
   * @param afterId unless empty, the page starts with the later uploads of the query's {@code
   *     after}
   */
  public UploadPage list(KeySpace.Query query, String afterId) {
    return list(home(), query, afterId);
  }

  private static UploadPage list(Optional<Home> found, KeySpace.Query query, String afterId) {
    return found
        .map(home -> UploadPage.read(home.index(), query, afterId, home::open))
        .orElse(UploadPage.EMPTY);
  }

  /**
   * Makes the object and ends the upload. A repeat, after a lost reply or a crash, succeeds for as
   * long as the key holds that object.
   */
  public StoredObject complete(Bytes key, String id, Manifest manifest, Condition condition) {
    try {
      return new Ending(files, bucket, open(key, id)).complete(manifest, condition);
    } catch (Refusal refusal) {
      StoredObject object = Ending.result(bucket, key, id).orElseThrow(() -> refusal);
      find(key, id).ifPresent(upload -> new Ending(files, bucket, upload).close());
      return object;
    }
  }

  public void abort(Bytes key, String id) {
    if (!new Ending(files, bucket, open(key, id)).abort()) {
      throw Upload.missing();
    }
  }

  /** Aborts the uploads that a test picks. */
  public void abortIf(Predicate<Upload> test) {
    forEach(
        files,
        name,
        upload -> {
          if (test.test(upload)) {
            new Ending(files, bucket, upload).abort();
          }
        });
  }

  /** Drops all that is kept for a bucket that has been removed. */
  public void discardAll() {
    forEach(files, name, Upload::discard);
    home()
        .ifPresent(
            home -> {
              Races.rmdirIfEmpty(files, home.directory(), INDEX);
              Races.rmdirIfEmpty(files, files.hiddenDirectory(HIDDEN), name);
            });
  }

  static void forEach(ServedFileSystem files, Name name, Consumer<Upload> action) {
    UploadPage page = UploadPage.EMPTY;
    do {
      Bytes after = page.nextKey().orElse(Bytes.EMPTY);
      KeySpace.Query query = new KeySpace.Query(Bytes.EMPTY, Bytes.EMPTY, after, BATCH);
      page = list(home(files, name), query, page.nextId());
      page.uploads().forEach(action);
    } while (page.nextKey().isPresent());
  }

  public Optional<Upload> find(Bytes key, String id) {
    return home()
        .filter(any -> ID.matcher(id).matches())
        .flatMap(
            home ->
                home.index().find(key, HexFormat.fromHexDigitsToLong(id, 0, 16)).map(home::open))
        .filter(upload -> upload.id().equals(id));
  }

  private Optional<Home> home() {
    return home(files, name);
  }

  private static Optional<Home> home(ServedFileSystem files, Name name) {
    return Hidden.unlessMissing(() -> files.hiddenDirectory(HIDDEN))
        .flatMap(all -> files.subdirectory(all, name))
        .flatMap(
            directory ->
                files
                    .subdirectory(directory, INDEX)
                    .map(index -> new Home(files, directory, index)));
  }

  private Home makeHome() {
    FileId directory =
        Races.lookupOrMkdir(files, files.hiddenDirectory(HIDDEN), name, Attributes.NONE).id();
    return new Home(
        files, directory, Races.lookupOrMkdir(files, directory, INDEX, Attributes.NONE).id());
  }
}
