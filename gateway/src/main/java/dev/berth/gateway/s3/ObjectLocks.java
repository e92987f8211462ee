package dev.berth.gateway.s3;

import dev.berth.client.serving.KeySpace.Versioning;
import dev.berth.client.serving.Retention;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.DefaultRetention;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Object lock: a bucket's configuration, and each version's retention and legal hold. */
final class ObjectLocks {
  static final String BYPASS = "x-amz-bypass-governance-retention";

  private static final String MODE = "x-amz-object-lock-mode";
  private static final String UNTIL = "x-amz-object-lock-retain-until-date";
  private static final String HOLD = "x-amz-object-lock-legal-hold";

  /** The headers with which a new object asks for protection. */
  static final String HEADERS = String.join(" ", MODE, UNTIL, HOLD);

  private static final long MAX_YEARS = 100;

  private ObjectLocks() {}

  static Reply configuration(S3Call call) {
    Bucket bucket = call.bucket();
    if (!bucket.hasObjectLock()) {
      throw ErrorCode.OBJECT_LOCK_CONFIGURATION_NOT_FOUND.because("The bucket has no object lock.");
    }
    Xml xml = Xml.document("ObjectLockConfiguration").add("ObjectLockEnabled", "Enabled");
    bucket
        .defaultRetention()
        .ifPresent(
            retention ->
                xml.nest(
                    "Rule",
                    rule -> rule.nest("DefaultRetention", inner -> describe(retention, inner))));
    return xml.reply();
  }

  static Reply configure(S3Call call) {
    Bucket bucket = call.bucket();
    XmlInput body =
        call.xmlBody("ObjectLockConfiguration").only(Set.of("ObjectLockEnabled", "Rule"));
    body.oneOf("ObjectLockEnabled", "Enabled");
    Optional<DefaultRetention> retention =
        body.optional("Rule")
            .map(rule -> defaultRetention(rule.children("DefaultRetention", 1).get(0)));
    if (bucket.versioning() != Versioning.ENABLED) {
      throw ErrorCode.INVALID_BUCKET_STATE.because("Object lock needs versioning to be enabled.");
    }
    bucket.enableObjectLock(retention);
    return Reply.ok();
  }

  static Reply retention(S3Call call) {
    Retention retention = Versions.addressed(call, lockable(call.bucket())).item().retention();
    if (retention.mode() == Retention.Mode.NONE) {
      throw ErrorCode.NO_SUCH_OBJECT_LOCK_CONFIGURATION.because("The object has no retention.");
    }
    return Xml.document("Retention")
        .add("Mode", retention.mode().name())
        .add("RetainUntilDate", retention.until())
        .reply();
  }

  /** An empty document ends the retention. */
  static Reply retain(S3Call call) {
    Bucket bucket = lockable(call.bucket());
    XmlInput body = call.xmlBody("Retention").only(Set.of("Mode", "RetainUntilDate"));
    Optional<Instant> until = body.time("RetainUntilDate");
    if (until.isPresent() != body.text("Mode").isPresent()) {
      throw XmlInput.malformed("Mode and RetainUntilDate go together");
    }
    Retention wanted = until.map(time -> future(call, mode(body), time)).orElse(Retention.NONE);
    bucket.retain(
        Versions.addressed(call, bucket), old -> withHold(wanted, old.legalHold()), bypasses(call));
    return Reply.ok();
  }

  static Reply legalHold(S3Call call) {
    Retention retention = Versions.addressed(call, lockable(call.bucket())).item().retention();
    return Xml.document("LegalHold").add("Status", retention.legalHold() ? "ON" : "OFF").reply();
  }

  static Reply hold(S3Call call) {
    Bucket bucket = lockable(call.bucket());
    boolean on =
        call.xmlBody("LegalHold").only(Set.of("Status")).oneOf("Status", "ON", "OFF").equals("ON");
    bucket.retain(Versions.addressed(call, bucket), old -> withHold(old, on), false);
    return Reply.ok();
  }

  static boolean bypasses(S3Call call) {
    return call.request().header(BYPASS).orElse("").equalsIgnoreCase("true");
  }

  /** Returns the protection that a request asks for the object that it makes. */
  static Retention asked(S3Call call, Bucket bucket) {
    Optional<String> mode = call.request().header(MODE);
    Optional<String> until = call.request().header(UNTIL);
    Optional<String> hold = call.request().header(HOLD);
    if (mode.isEmpty() && until.isEmpty() && hold.isEmpty()) {
      return Retention.NONE;
    }
    lockable(bucket);
    if (mode.isPresent() != until.isPresent()
        || !mode.orElse("GOVERNANCE").matches("GOVERNANCE|COMPLIANCE")
        || !hold.orElse("ON").matches("ON|OFF")) {
      throw ErrorCode.INVALID_ARGUMENT.because(
          "A lock's mode is GOVERNANCE or COMPLIANCE and comes with a date. A hold is ON or OFF.");
    }
    try {
      Retention timed =
          until
              .map(OffsetDateTime::parse)
              .map(
                  time ->
                      future(call, Retention.Mode.valueOf(mode.orElseThrow()), time.toInstant()))
              .orElse(Retention.NONE);
      return withHold(timed, hold.equals(Optional.of("ON")));
    } catch (DateTimeParseException e) {
      throw ErrorCode.INVALID_ARGUMENT.because(UNTIL + " must be like 2030-01-31T00:00:00Z.");
    }
  }

  static Map<String, String> headers(Retention retention) {
    Map<String, String> headers = new HashMap<>();
    if (retention.mode() != Retention.Mode.NONE) {
      headers.put(MODE, retention.mode().name());
      headers.put(UNTIL, retention.until().toString());
    }
    if (retention.legalHold()) {
      headers.put(HOLD, "ON");
    }
    return headers;
  }

  private static Bucket lockable(Bucket bucket) {
    if (!bucket.hasObjectLock()) {
      throw ErrorCode.INVALID_REQUEST.because("The bucket has no object lock configuration.");
    }
    return bucket;
  }

  /** Replies give milliseconds, and a client that sends one back must not seem to shorten it. */
  private static Retention future(S3Call call, Retention.Mode mode, Instant until) {
    if (!until.isAfter(call.shared().clock().instant())
        || until.isAfter(Instant.parse("9999-12-31T23:59:59Z"))) {
      throw ErrorCode.INVALID_ARGUMENT.because(
          "Retention must end in the future, by the year 9999.");
    }
    return new Retention(mode, until.truncatedTo(ChronoUnit.MILLIS), false);
  }

  private static Retention withHold(Retention retention, boolean hold) {
    return new Retention(retention.mode(), retention.until(), hold);
  }

  private static Retention.Mode mode(XmlInput parent) {
    return Retention.Mode.valueOf(parent.oneOf("Mode", "GOVERNANCE", "COMPLIANCE"));
  }

  private static DefaultRetention defaultRetention(XmlInput rule) {
    Retention.Mode mode = mode(rule.only(Set.of("Mode", "Days", "Years")));
    Optional<Long> years = rule.number("Years");
    Optional<Long> days = rule.number("Days");
    if (years.isPresent() == days.isPresent()) {
      throw XmlInput.malformed("a default retention has either Days or Years");
    }
    long count = years.or(() -> days).orElseThrow();
    if (count < 1 || count > MAX_YEARS * (years.isPresent() ? 1 : 365)) {
      throw ErrorCode.INVALID_RETENTION_PERIOD.because("Retention lasts from a day to 100 years.");
    }
    return new DefaultRetention(
        mode, count, years.isPresent() ? ChronoUnit.YEARS : ChronoUnit.DAYS);
  }

  private static void describe(DefaultRetention retention, Xml xml) {
    xml.add("Mode", retention.mode().name())
        .add(retention.unit() == ChronoUnit.YEARS ? "Years" : "Days", retention.count());
  }
}
