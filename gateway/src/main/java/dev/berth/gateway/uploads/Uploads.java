package dev.berth.gateway.uploads;

import dev.berth.Bytes;
import dev.berth.client.Attributes;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.Condition;
import dev.berth.gateway.keys.Metadata;
import dev.berth.gateway.keys.NameLocks;
import dev.berth.gateway.keys.Races;
import dev.berth.gateway.keys.StoredObject;
import java.security.SecureRandom;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * The unfinished uploads of one bucket, through one caller's view. Of a completion and an abort
 * that race within this process, exactly one takes effect.
 */
public final class Uploads {
  private static final Name HIDDEN = Name.of("s3-uploads");
  private static final Pattern ID = Pattern.compile("[0-9a-f]{32}");
  private static final SecureRandom RANDOM = new SecureRandom();
  private static final int BATCH = 1000;

  private final FileSystem files;
  private final Bucket bucket;
  private final NameLocks locks;
  private final Name home;

  /** Takes locks that all views of the volume share, and that are not those of the bucket. */
  public Uploads(FileSystem files, Bucket bucket, NameLocks locks) {
    this.files = files;
    this.bucket = bucket;
    this.locks = locks;
    this.home = Name.of(Long.toString(bucket.id().number()));
  }

  /** Starts an upload. Ids begin with the time, so that they sort as S3 lists them. */
  public Upload start(Plan plan, Instant now) {
    Bucket.checkKey(plan.key());
    String id =
        HexFormat.of().toHexDigits(now.toEpochMilli())
            + HexFormat.of().toHexDigits(RANDOM.nextLong());
    FileId parent =
        Races.lookupOrMkdir(files, files.hiddenDirectory(HIDDEN), home, Attributes.NONE).id();
    return new Upload(files, id, files.mkdir(parent, Name.of(id), plan.toAttributes()));
  }

  public Upload open(Bytes key, String id) {
    Name name = name(id);
    return directory()
        .flatMap(parent -> files.lookup(parent, name))
        .map(found -> new Upload(files, id, found))
        .filter(upload -> upload.plan().key().equals(key))
        .orElseThrow(Upload::missing);
  }

  /** Shows each upload to a visitor, in no useful order. */
  public void forEach(Consumer<Upload> visitor) {
    for (DirectoryEntry entry : directory().map(files::entries).orElse(List.of())) {
      visitor.accept(new Upload(files, entry.name().toString(), entry.stat()));
    }
  }

  /**
   * Makes the object and ends the upload. A repeat, after a lost reply or a crash between the two
   * steps, succeeds for as long as the key holds that object.
   */
  public StoredObject complete(Bytes key, String id, Manifest manifest, Condition condition) {
    return locks.holding(
        bucket.id(),
        name(id),
        () -> {
          StoredObject object =
              bucket
                  .find(key)
                  .filter(found -> found.metadata().uploadId().equals(Optional.of(id)))
                  .orElseGet(() -> assemble(open(key, id), manifest, condition));
          // The object and the parts are in different journals, and a crash must not lose both.
          files.sync();
          discard(id);
          return object;
        });
  }

  public void abort(Bytes key, String id) {
    locks.holding(bucket.id(), name(id), () -> discard(open(key, id).id()));
  }

  /** Drops all that is kept for a bucket that has been removed. */
  public void abortAll() {
    forEach(upload -> discard(upload.id()));
    directory().ifPresent(any -> Races.rmdirIfEmpty(files, files.hiddenDirectory(HIDDEN), home));
  }

  private StoredObject assemble(Upload upload, Manifest manifest, Condition condition) {
    Assembly assembly = new Assembly(files, upload, manifest);
    Metadata metadata = assembly.metadata(upload.id());
    return bucket.put(upload.plan().key(), assembly.content(), metadata, condition);
  }

  /** Removes an upload, with any parts that arrive meanwhile, and tells whether it existed. */
  private boolean discard(String id) {
    Optional<FileId> parent = directory();
    Optional<FileId> upload = parent.flatMap(found -> files.subdirectory(found, name(id)));
    if (upload.isEmpty()) {
      return false;
    }
    do {
      for (DirectoryEntry part : files.list(upload.get(), Bytes.EMPTY, BATCH)) {
        files.unlink(upload.get(), part.name(), Expect.ANY);
      }
    } while (!Races.rmdirIfEmpty(files, parent.orElseThrow(), name(id)));
    return true;
  }

  private Optional<FileId> directory() {
    return files.subdirectory(files.hiddenDirectory(HIDDEN), home);
  }

  private static Name name(String id) {
    if (!ID.matcher(id).matches()) {
      throw Upload.missing();
    }
    return Name.of(id);
  }
}
