package dev.berth.gateway.fs;

import static dev.berth.client.serving.KeySpace.Versioning.OFF;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Credentials;
import dev.berth.client.FileId;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.gateway.access.Acl;
import dev.berth.gateway.access.Action;
import dev.berth.gateway.access.Attempt;
import dev.berth.gateway.access.BucketRules;
import dev.berth.gateway.access.Context;
import dev.berth.gateway.auth.User;
import dev.berth.gateway.http.Percent;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.Buckets;
import dev.berth.gateway.keys.Metadata;
import dev.berth.gateway.keys.Tags;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * One top-level directory as one caller may use it, or else the root with the files in it. Modes
 * are the file system's to check. This holds the caller to what S3 says of the same keys.
 */
final class Zone {
  /** How the name of a key that is no path ends. It does not say exactly which key that is. */
  private static final Bytes ALIAS = Bytes.utf8("~key");

  private final FileCall call;
  private final User user;
  private final Optional<Bucket> bucket;
  private final BucketRules rules;

  private Zone(FileCall call, Optional<Bucket> bucket) {
    this.call = call;
    this.user = call.call().caller().user();
    this.bucket = bucket;
    this.rules = new BucketRules(bucket.map(Bucket::settings).orElse(Map.of()));
  }

  static Zone top(FileCall call) {
    return new Zone(call, Optional.empty());
  }

  static Zone of(FileCall call, Name name, FileId directory) {
    Buckets buckets = new Buckets(call.call().superuser(), call.shared().clock());
    return new Zone(call, Optional.of(buckets.at(name, directory)));
  }

  Credentials credentials() {
    return rules.credentialsOf(user);
  }

  ServedFileSystem files() {
    return call.call().views().of(credentials());
  }

  /** Returns what makes a new file the caller's object. */
  Metadata newObject() {
    Acl acl = Acl.privateTo(rules.ownerOfNew(user, Optional.empty()));
    return new Metadata(Optional.empty(), Optional.empty(), Map.of(), acl.labels());
  }

  /** Tells whether the {@link #credentials} are the key's own, and not lent to it by the bucket. */
  boolean hasUid() {
    return user.isRoot() || user.posix().isPresent();
  }

  void requireUid() {
    if (!hasUid()) {
      throw new BerthException(Errno.EPERM, "a key without a uid cannot do this");
    }
  }

  void requireRootKey(String action) {
    if (!user.isRoot()) {
      throw new BerthException(Errno.EPERM, "only the root key may " + action);
    }
  }

  /** A file would take one bucket's grants into another, or stay in reach under a second name. */
  void requireSameAs(Zone other) {
    if (!user.isRoot() && !bucket.map(Bucket::id).equals(other.bucket.map(Bucket::id))) {
      throw new BerthException(
          Errno.EXDEV, "only the root key may link or move between top-level directories");
    }
  }

  void require(Place place, Use use, Reach reach) {
    boolean beyondOwnFiles =
        reach == Reach.TREE
            || (use.changesObjects() && (reach != Reach.FILE || !place.missing().isEmpty()));
    if (bucket.isEmpty() && beyondOwnFiles) {
      requireRootKey("make top-level directories, or work on them all");
    }
    Optional<Action> refused = firstRefused(place, use, reach);
    if (refused.isPresent()) {
      throw new BerthException(
          Errno.EACCES, "S3's rules do not allow " + user.name() + " " + refused.get() + " here");
    }
    if (use.changesObjects() && bucket.map(Bucket::versioning).orElse(OFF) != OFF) {
      throw new BerthException(
          Errno.EROFS, "the bucket keeps versions, so its objects are changed only through S3");
    }
  }

  boolean allows(Place place, Use use, Reach reach) {
    return firstRefused(place, use, reach).isEmpty();
  }

  private Optional<Action> firstRefused(Place place, Use use, Reach reach) {
    if (user.isRoot() || (bucket.isEmpty() && hasUid())) {
      return Optional.empty();
    }
    List<Name> names = place.path().names().stream().skip(1).toList();
    List<Name> plain = names.stream().takeWhile(name -> !name.bytes().endsWith(ALIAS)).toList();
    Reach known = plain.size() < names.size() ? Reach.TREE : reach;
    String key =
        plain.stream()
            .map(name -> name.sortKey(true).asUtf8().orElseThrow())
            .collect(Collectors.joining())
            .replaceFirst("/\\z", known == Reach.FILE ? "" : "/");
    Stream<Action> listing = known == Reach.TREE ? Stream.of(Action.LIST_BUCKET) : Stream.of();
    return Stream.concat(use.actions().stream(), listing)
        .filter(action -> !rules.allowsAsFile(attempt(action, key, known, place.file())))
        .findFirst();
  }

  /** Conditions see the S3 request that would do the same. */
  private Attempt attempt(Action action, String key, Reach reach, Optional<Stat> file) {
    boolean listing = action == Action.LIST_BUCKET;
    String query =
        "prefix=" + Percent.encode(Bytes.utf8(key)) + (reach == Reach.TREE ? "" : "&delimiter=/");
    Optional<Map<String, String>> notes =
        file.filter(any -> reach == Reach.FILE).map(found -> Metadata.of(found).notes());
    Context context =
        new Context(
            call.call().caller(),
            call.request()
                .withQuery(listing ? query : "")
                .withoutHeaders(List.of("if-match", "if-none-match")),
            call.shared().clock().instant(),
            () -> Tags.parse(notes.orElse(Map.of()).getOrDefault(Tags.NOTE, "")).pairs(),
            Map::of);
    String name = bucket.map(Bucket::name).orElse("");
    return listing
        ? new Attempt(action, name, Optional.empty(), context)
        : new Attempt(action, name + "/" + key, reach == Reach.TREE, notes.map(Acl::of), context);
  }
}
