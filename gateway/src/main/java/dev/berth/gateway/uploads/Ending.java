package dev.berth.gateway.uploads;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.ContentWriter;
import dev.berth.client.Expect;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Refusal;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.Condition;
import dev.berth.gateway.keys.Metadata;
import dev.berth.gateway.keys.StoredObject;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Decides how an upload ends, among any number of nodes, by who first creates one file beside its
 * parts. That file is one of two things:
 *
 * <ul>
 *   <li>A claim: the finished object, and a note of what it is to replace. Whoever meets one
 *       publishes it, so a completer that dies blocks nobody. It can replace only what it names, so
 *       it takes effect once, and is withdrawn if the key has changed.
 *   <li>A seal: the upload was aborted or its object is published. Only tidying is left.
 * </ul>
 */
final class Ending {
  /** It sorts after the parts. */
  static final Name NAME = Name.of("end");

  private static final String UPLOAD_ID = Attributes.CONTENT_LABEL + "upload";
  private static final String REPLACES = "upload.replaces";
  private static final int MAX_ATTEMPTS = 100;

  private final ServedFileSystem files;
  private final Bucket bucket;
  private final Upload upload;
  private final Bytes key;

  Ending(ServedFileSystem files, Bucket bucket, Upload upload) {
    this.files = files;
    this.bucket = bucket;
    this.upload = upload;
    this.key = upload.plan().key();
  }

  /** Returns a key's object if this upload made it. */
  static Optional<StoredObject> result(Bucket bucket, Bytes key, String id) {
    return bucket.find(key).filter(object -> isFrom(id, object));
  }

  StoredObject complete(Manifest manifest, Condition condition) {
    Assembly assembly = assemble(manifest);
    Attributes attributes = assembly.metadata().withNote(UPLOAD_ID, upload.id()).toAttributes();
    NewFile object = new NewFile.Regular(assembly.content());
    for (int i = 0; i < MAX_ATTEMPTS; i++) {
      Optional<StoredObject> current = bucket.find(key);
      if (current.filter(found -> isFrom(upload.id(), found)).isPresent()) {
        close();
        return current.get();
      }
      condition.check(current);
      Optional<Stat> end =
          create(object, attributes.withLabel(REPLACES, identity(current)), Expect.ABSENT)
              .or(this::find);
      if (isOver(end)) {
        upload.discard();
        throw Upload.missing();
      }
      Optional<StoredObject> published = end.flatMap(this::publish);
      if (published.isPresent()) {
        close();
        return published.get();
      }
    }
    throw busy();
  }

  /** Returns false if the upload had ended, or a completion got there first. */
  boolean abort() {
    for (int i = 0; i < MAX_ATTEMPTS; i++) {
      if (create(NewFile.EMPTY, Attributes.NONE, Expect.ABSENT).isPresent()) {
        boolean won = upload.isListed();
        upload.discard();
        return won;
      }
      Optional<Stat> end = find();
      if (isOver(end) || end.flatMap(this::publish).isPresent()) {
        close();
        return false;
      }
    }
    throw busy();
  }

  /** Seals and removes the upload. It syncs first, since a crash must not lose the object too. */
  void close() {
    bucket.sync();
    create(NewFile.EMPTY, Attributes.NONE, Expect.ANY);
    upload.discard();
  }

  /** Parts that are missing because the upload has just ended are not the client's mistake. */
  private Assembly assemble(Manifest manifest) {
    try {
      return new Assembly(files, upload, manifest);
    } catch (Refusal refusal) {
      throw isOver(find()) ? Upload.missing() : refusal;
    }
  }

  /** A seal is removed only after the upload has left the index, so one of the two shows. */
  private boolean isOver(Optional<Stat> end) {
    return end.filter(file -> !file.labels().containsKey(REPLACES)).isPresent()
        || !upload.isListed();
  }

  /** Returns the object that a claim has become, or nothing if the claim is void. */
  private Optional<StoredObject> publish(Stat claim) {
    files.sync();
    Condition asClaimed =
        current -> {
          if (!identity(current).equals(claim.labels().get(REPLACES))
              || !find().map(Stat::id).equals(Optional.of(claim.id()))) {
            throw ErrorCode.PRECONDITION_FAILED.because("The key has changed.");
          }
        };
    try (ContentWriter writer = files.newContent(ContentWriter.Urgency.IMMEDIATE)) {
      writer.append(files.content(claim), 0, claim.size());
      return Optional.of(
          bucket.put(
              key, writer.content(), Metadata.of(claim), upload.plan().retention(), asClaimed));
    } catch (BerthException e) {
      if (e.errno() == Errno.EIO) {
        throw e;
      }
      Optional<StoredObject> published = result(bucket, key, upload.id());
      if (published.isEmpty()) {
        withdraw(claim);
        if (e.errno() != Errno.ECANCELED) {
          throw e;
        }
      }
      return published;
    }
  }

  private void withdraw(Stat claim) {
    unlessOvertaken(
        () -> {
          files.unlink(upload.directory(), NAME, Expect.unchanged(claim));
          return Optional.empty();
        });
  }

  private Optional<Stat> create(NewFile file, Attributes attributes, Expect expect) {
    return unlessOvertaken(
        () -> Optional.of(files.create(upload.directory(), NAME, file, attributes, expect)));
  }

  private Optional<Stat> find() {
    return unlessOvertaken(() -> files.lookup(upload.directory(), NAME));
  }

  private static Optional<Stat> unlessOvertaken(Supplier<Optional<Stat>> step) {
    try {
      return Races.unlessGone(step, Optional.empty());
    } catch (BerthException e) {
      if (e.errno() != Errno.EEXIST && e.errno() != Errno.ECANCELED) {
        throw e;
      }
      return Optional.empty();
    }
  }

  private static boolean isFrom(String id, StoredObject object) {
    return object.note(UPLOAD_ID).equals(Optional.of(id));
  }

  private static String identity(Optional<StoredObject> object) {
    return object
        .map(StoredObject::stat)
        .map(file -> file.id().number() + "." + file.contentVersion())
        .orElse("nothing");
  }

  private static BerthException busy() {
    return new BerthException(Errno.EBUSY, "Other requests keep changing this key. Try again.");
  }
}
