package dev.berth.gateway.lifecycle;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.serving.KeySpace;
import dev.berth.client.serving.KeySpace.Versioning;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.Page;
import dev.berth.gateway.keys.StoredObject;
import dev.berth.gateway.uploads.Uploads;
import java.time.Instant;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;

/**
 * One pass over one bucket, a page at a time. It judges each version again just before it removes
 * it, so several may run at once, beside clients. It stops when the rules change.
 */
final class Sweep {
  private static final int PAGE = 500;

  private final Bucket bucket;
  private final Lifecycle rules;
  private final Days days;
  private final Instant now;
  private final BooleanSupplier stopped;

  /** The last version seen, and what is known of its key. */
  private Optional<StoredObject> previous = Optional.empty();

  private Optional<StoredObject> loneMarker = Optional.empty();
  private long noncurrentSeen;
  private long lowestVersion;

  Sweep(Bucket bucket, Lifecycle rules, Days days, Instant now, BooleanSupplier stopped) {
    this.bucket = bucket;
    this.rules = rules;
    this.days = days;
    this.now = now;
    this.stopped = stopped;
  }

  void run(Uploads uploads) {
    rules.prefixes().forEach(prefix -> sweep(Bytes.utf8(prefix)));
    if (rules.rules().stream()
        .anyMatch(rule -> rule.enabled() && rule.actions().uploadDays() != null)) {
      uploads.abortIf(upload -> isDue(rules.uploadExpiry(upload, days)) && isWanted());
    }
  }

  private void sweep(Bytes prefix) {
    Optional<Bytes> after = Optional.of(Bytes.EMPTY);
    Optional<Long> afterVersion = Optional.empty();
    while (after.isPresent()) {
      if (!isWanted()) {
        loneMarker = Optional.empty();
        return;
      }
      Page page =
          bucket.listVersions(
              new KeySpace.Query(prefix, Bytes.EMPTY, after.get(), PAGE), afterVersion);
      page.objects().forEach(this::visit);
      after = page.next();
      afterVersion = page.nextVersion();
    }
    finishKey();
  }

  private void visit(StoredObject version) {
    Optional<StoredObject> newer = previous.filter(last -> last.key().equals(version.key()));
    if (newer.isEmpty()) {
      finishKey();
      startKey(version);
    } else if (version.version() >= lowestVersion) {
      // A page that follows a null version that has gone repeats the key's newer versions.
      return;
    } else {
      Instant since = Lifecycle.written(newer.get());
      boolean removed =
          removeIf(
              version, fresh -> isDue(rules.noncurrentExpiry(fresh, since, noncurrentSeen, days)));
      loneMarker = loneMarker.filter(any -> removed);
      noncurrentSeen++;
    }
    if (version.version() != KeySpace.NULL_VERSION) {
      lowestVersion = version.version();
    }
    previous = Optional.of(version);
  }

  private void startKey(StoredObject newest) {
    noncurrentSeen = 0;
    lowestVersion = Long.MAX_VALUE;
    if (newest.isDeleteMarker()) {
      loneMarker = Optional.of(newest);
    } else if (hasExpired(newest) && isWanted()) {
      attempt(
          () ->
              bucket.delete(
                  newest.key(),
                  current -> {
                    if (current.filter(this::hasExpired).isEmpty()) {
                      throw ErrorCode.PRECONDITION_FAILED.because("The key has changed.");
                    }
                  }));
    }
  }

  private void finishKey() {
    loneMarker.ifPresent(
        marker -> removeIf(marker, fresh -> rules.expiresMarker(fresh, days, now)));
    loneMarker = Optional.empty();
  }

  /** A version that has become current since it was listed has another id, and so is spared. */
  private boolean removeIf(StoredObject version, Predicate<StoredObject> due) {
    // While versioning is suspended, a put could give this id to new data at the last moment.
    boolean mayBeReused =
        version.version() == KeySpace.NULL_VERSION && bucket.versioning() == Versioning.SUSPENDED;
    return !mayBeReused
        && due.test(version)
        && isWanted()
        && bucket
            .findVersion(version.key(), Optional.of(version.version()))
            .filter(fresh -> fresh.stat().id().equals(version.stat().id()) && due.test(fresh))
            .isPresent()
        && attempt(() -> bucket.deleteVersion(version.key(), version.version(), false));
  }

  private boolean hasExpired(StoredObject current) {
    return isDue(rules.expiry(current, days).map(Lifecycle.Expiry::time));
  }

  private boolean isDue(Optional<Instant> time) {
    return time.filter(due -> !due.isAfter(now)).isPresent();
  }

  private boolean isWanted() {
    return !stopped.getAsBoolean() && Lifecycle.of(bucket).equals(Optional.of(rules));
  }

  /** What is locked, or has just changed, is left for a later pass. */
  private static boolean attempt(Runnable removal) {
    try {
      removal.run();
      return true;
    } catch (BerthException e) {
      if (e.errno() != Errno.EPERM && e.errno() != Errno.ECANCELED) {
        throw e;
      }
      return false;
    }
  }
}
