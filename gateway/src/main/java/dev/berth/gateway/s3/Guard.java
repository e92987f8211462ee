package dev.berth.gateway.s3;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.Bytes;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.gateway.access.Acl;
import dev.berth.gateway.access.Action;
import dev.berth.gateway.access.Attempt;
import dev.berth.gateway.access.BucketRules;
import dev.berth.gateway.access.Context;
import dev.berth.gateway.api.Call;
import dev.berth.gateway.auth.User;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Percent;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.Buckets;
import dev.berth.gateway.keys.StoredObject;
import dev.berth.gateway.keys.Tags;
import dev.berth.gateway.keys.Watcher;
import dev.berth.gateway.uploads.Uploads;
import java.time.Clock;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Holds one request to the rules of the buckets that it touches. Each bucket is found once, and
 * objects are checked as the operation finds them, so what is checked is what is used. Not
 * thread-safe.
 */
final class Guard {
  private record Opened(Bucket bucket, BucketRules rules) {}

  private final Call call;
  private final Clock clock;
  private final Map<String, Opened> opened = new HashMap<>();

  /** What the caller must be allowed on each object that the operation finds or deletes. */
  private Optional<Action> onEachKey = Optional.empty();

  private boolean checkedKey;
  private Optional<Tags> tagsInBody = Optional.empty();

  Guard(Call call, Clock clock) {
    this.call = call;
    this.clock = clock;
  }

  User user() {
    return call.caller().user();
  }

  /** Returns a bucket as the caller's uid, if any, sees it. */
  Bucket bucket(String name) {
    return open(name).bucket();
  }

  BucketRules rules(String name) {
    return open(name).rules();
  }

  /** Lets conditions see tags that come in the body. Call it before finding the object. */
  void requestSets(Tags tags) {
    tagsInBody = Optional.of(tags);
  }

  /** Runs an operation as far as the caller is allowed its action. */
  Reply run(Action action, Address address, Supplier<Reply> operation) {
    Optional<String> expected = call.request().header("x-amz-expected-bucket-owner");
    if (expected.isPresent() && !expected.get().equals(rules(address.bucket()).acl().owner())) {
      throw ErrorCode.ACCESS_DENIED.because("The bucket's owner is not the expected one.");
    }
    if (user().isRoot()) {
      return operation.get();
    }
    if (user().isAnonymous()
        && call.request().query().all().keySet().stream()
            .anyMatch(name -> name.startsWith("response-"))) {
      throw ErrorCode.INVALID_REQUEST.because(
          "Only a signed request can replace a reply's headers.");
    }
    admit(action, new Target(address, call.request()));
    Reply reply = operation.get();
    if (onEachKey.isPresent() && action != Action.DELETE_OBJECT && !checkedKey) {
      throw new IllegalStateException(action + " ran without looking for its object");
    }
    return reply;
  }

  private void admit(Action action, Target target) {
    boolean hasKey = target.address.level() == Address.Level.OBJECT;
    if (action == Action.LIST_ALL_MY_BUCKETS || action == Action.CREATE_BUCKET) {
      require(!user().isAnonymous(), action);
    } else if (action.concernsExistingObject() || action == Action.DELETE_OBJECT) {
      onEachKey = Optional.of(action);
    } else if (action.isOpenToInitiator()) {
      // A writer may learn that an upload has ended, as after an abort whose reply was lost.
      boolean own =
          startedByCaller(target.address)
              .orElseGet(() -> target.allows(Action.PUT_OBJECT, Optional.empty()));
      require(own ? !target.denies(action) : target.allows(action, Optional.empty()), action);
    } else if (action != Action.PUT_OBJECT) {
      target.require(action);
    } else if (hasKey) {
      // Without a key it is a form, which comes here again once its signer and key are known.
      admitPut(target);
    }
  }

  /** Some headers do what is otherwise an action of its own. */
  private void admitPut(Target target) {
    target.require(Action.PUT_OBJECT);
    if (!startedByCaller(target.address).orElse(true)) {
      throw ErrorCode.ACCESS_DENIED.because(
          "Only the user who started an upload may add to it or complete it.");
    }
    if (hasHeader("x-amz-object-lock-mode")) {
      target.require(Action.PUT_OBJECT_RETENTION);
    }
    if (hasHeader("x-amz-object-lock-legal-hold")) {
      target.require(Action.PUT_OBJECT_LEGAL_HOLD);
    }
    // A writer could set these afterwards, as the owner, unless the policy forbids it.
    if (hasHeader("x-amz-acl") || hasHeader("x-amz-grant-")) {
      target.requireNotDenied(Action.PUT_OBJECT_ACL);
    }
    if (hasHeader("x-amz-tagging")) {
      target.requireNotDenied(Action.PUT_OBJECT_TAGGING);
    }
    if (hasHeader("if-match")) {
      target.requireToCompare(bucket(target.address.bucket()).find(target.address.key()));
    }
    onEachKey = call.request().header("x-amz-copy-source").map(any -> Action.GET_OBJECT);
  }

  /** Returns nothing unless the request names an upload that exists. */
  private Optional<Boolean> startedByCaller(Address address) {
    return call.request()
        .query()
        .text("uploadId")
        .flatMap(
            id -> new Uploads(call.superuser(), bucket(address.bucket())).find(address.key(), id))
        .map(upload -> upload.plan().initiator().equals(user().name()));
  }

  private boolean hasHeader(String name) {
    return name.endsWith("-")
        ? call.request().headers().keySet().stream().anyMatch(given -> given.startsWith(name))
        : call.request().header(name).isPresent();
  }

  /** The message is the same whatever the reason, which may be that a key does not exist. */
  private void require(boolean allowed, Action action) {
    if (!allowed) {
      throw ErrorCode.ACCESS_DENIED.because(
          "The user " + user().name() + " is not allowed " + action + " here.");
    }
  }

  private Opened open(String name) {
    return opened.computeIfAbsent(
        name,
        any -> {
          Bucket bucket =
              new Buckets(call.files(), clock)
                  .find(name)
                  .map(found -> call.request().onlyReads() ? found.frozen() : found)
                  .orElseThrow(() -> ErrorCode.NO_SUCH_BUCKET.because("There is no such bucket."));
          BucketRules rules = new BucketRules(bucket.settings());
          ServedFileSystem view = call.views().of(rules.credentialsOf(user()));
          return new Opened(bucket.seenBy(view, new KeyChecks(name)), rules);
        });
  }

  /** A bucket or a key, and the request as conditions are to see it. */
  private final class Target {
    final Address address;
    private final Request request;

    Target(Address address, Request request) {
      this.address = address;
      this.request = request;
    }

    void require(Action action) {
      Guard.this.require(allows(action, Optional.empty()), action);
    }

    void requireNotDenied(Action action) {
      Guard.this.require(!denies(action), action);
    }

    /** Only who may list a key may learn that it is absent. */
    void requireOn(Action action, Optional<StoredObject> found) {
      Optional<StoredObject> object = found.filter(present -> !present.isDeleteMarker());
      Guard.this.require(
          object.isPresent() ? allows(action, object) : !denies(action) && mayList(), action);
    }

    /** A condition on a write tells what a listing or a read would. */
    void requireToCompare(Optional<StoredObject> found) {
      if (!mayList()) {
        requireOn(Action.GET_OBJECT, found);
      }
    }

    private boolean mayList() {
      Request listing = request.withQuery("prefix=" + Percent.encode(address.key()));
      return new Target(new Address(address.bucket(), Bytes.EMPTY), listing)
          .allows(Action.LIST_BUCKET, Optional.empty());
    }

    private boolean allows(Action action, Optional<StoredObject> object) {
      return rules(address.bucket()).allows(attempt(action, object));
    }

    private boolean denies(Action action) {
      return rules(address.bucket()).denies(attempt(action, Optional.empty()));
    }

    private Attempt attempt(Action action, Optional<StoredObject> object) {
      String key = new String(address.key().toArray(), UTF_8);
      Supplier<Tags> inHeader = () -> Tags.parse(request.header("x-amz-tagging").orElse(""));
      return new Attempt(
          action,
          key.isEmpty() ? address.bucket() : address.bucket() + "/" + key,
          object.map(found -> Acl.of(found.metadata().notes())),
          new Context(
              call.caller(),
              request,
              clock.instant(),
              () -> object.map(Tags::of).orElseGet(() -> Tags.parse("")).pairs(),
              () -> tagsInBody.orElseGet(inHeader).pairs()));
    }
  }

  private final class KeyChecks implements Watcher {
    private final String bucket;

    KeyChecks(String bucket) {
      this.bucket = bucket;
    }

    @Override
    public void found(Bytes key, Optional<Long> version, Optional<StoredObject> object) {
      if (onEachKey.isEmpty()) {
        return;
      }
      Action action = onEachKey.get();
      Target target = target(key, version);
      if (action == Action.DELETE_OBJECT) {
        deleting(key, version);
        target.requireToCompare(object);
      } else {
        target.requireOn(version.isPresent() ? action.onVersion() : action, object);
        checkBypass(target);
        checkedKey = true;
      }
    }

    @Override
    public void deleting(Bytes key, Optional<Long> version) {
      if (!user().isRoot()) {
        Target target = target(key, version);
        target.require(version.isPresent() ? Action.DELETE_OBJECT_VERSION : Action.DELETE_OBJECT);
        checkBypass(target);
      }
    }

    private void checkBypass(Target target) {
      String bypass = call.request().header("x-amz-bypass-governance-retention").orElse("false");
      if (!bypass.equalsIgnoreCase("false")) {
        target.require(Action.BYPASS_GOVERNANCE_RETENTION);
      }
    }

    /** The version may have been named in a batch or a copy's source, and not in the URL. */
    private Target target(Bytes key, Optional<Long> version) {
      String query = version.map(id -> "versionId=" + Versions.id(id)).orElse("");
      return new Target(new Address(bucket, key), call.request().withQuery(query));
    }
  }
}
