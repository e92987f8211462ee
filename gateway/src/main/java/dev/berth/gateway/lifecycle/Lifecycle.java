package dev.berth.gateway.lifecycle;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.StoredObject;
import dev.berth.gateway.uploads.Upload;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** A bucket's lifecycle rules, and when they make things due. Immutable. */
public record Lifecycle(List<Rule> rules) {
  /** When an object expires, and by which rule. */
  public record Expiry(Instant time, String rule) {}

  private static final String SETTING = "lifecycle";
  private static final int MAX_BYTES = 192 << 10;
  private static final ObjectMapper JSON = new ObjectMapper();

  /** Every read and write of an object consults the rules. */
  private static final Map<String, Lifecycle> PARSED = new ConcurrentHashMap<>();

  private static final int MAX_PARSED = 64;

  public static Optional<Lifecycle> of(Bucket bucket) {
    if (PARSED.size() > MAX_PARSED) {
      PARSED.clear();
    }
    return bucket.setting(SETTING).map(text -> PARSED.computeIfAbsent(text, Lifecycle::parse));
  }

  public static void removeFrom(Bucket bucket) {
    bucket.set(SETTING, "");
  }

  public void saveIn(Bucket bucket) {
    String text = JSON.valueToTree(this).toString();
    if (Bytes.utf8(text).length() > MAX_BYTES) {
      throw ErrorCode.INVALID_REQUEST.because("The rules would take more than 192 KiB.");
    }
    bucket.set(SETTING, text);
  }

  /** Returns the earliest expiry of a current object. */
  public Optional<Expiry> expiry(StoredObject object, Days days) {
    return covering(object)
        .flatMap(
            rule ->
                due(rule.actions(), object, days).map(time -> new Expiry(time, rule.id())).stream())
        .min(Comparator.comparing(Expiry::time));
  }

  /** Tells whether a delete marker that hides nothing is due. */
  boolean expiresMarker(StoredObject marker, Days days, Instant now) {
    return covering(marker)
        .map(Rule::actions)
        .anyMatch(
            actions ->
                Boolean.TRUE.equals(actions.markers())
                    || due(actions, marker, days).filter(now::isAfter).isPresent());
  }

  /**
   * Returns when a version that is not current is due.
   *
   * @param since when it ceased to be current
   * @param newer how many newer versions are not current either
   */
  Optional<Instant> noncurrentExpiry(StoredObject version, Instant since, long newer, Days days) {
    return covering(version)
        .map(Rule::actions)
        .filter(actions -> actions.newerVersions() == null || newer >= actions.newerVersions())
        .flatMap(actions -> Stream.ofNullable(actions.noncurrentDays()))
        .min(Comparator.naturalOrder())
        .map(count -> days.after(since, count));
  }

  Optional<Instant> uploadExpiry(Upload upload, Days days) {
    return enabled()
        .filter(rule -> rule.filter().covers(upload.plan().key()))
        .flatMap(rule -> Stream.ofNullable(rule.actions().uploadDays()))
        .min(Comparator.naturalOrder())
        .map(count -> days.after(upload.started(), count));
  }

  /** Returns prefixes that do not overlap, outside which no rule expires an object. */
  List<String> prefixes() {
    List<String> outermost = new ArrayList<>();
    enabled()
        .filter(rule -> rule.actions().expiresCurrent() || rule.actions().noncurrentDays() != null)
        .map(rule -> Optional.ofNullable(rule.filter().prefix()).orElse(""))
        .sorted()
        .forEachOrdered(
            prefix -> {
              if (outermost.isEmpty() || !prefix.startsWith(outermost.get(outermost.size() - 1))) {
                outermost.add(prefix);
              }
            });
    return outermost;
  }

  /** An archived file keeps its old modification time, but must not expire on arrival. */
  static Instant written(StoredObject object) {
    return Collections.max(List.of(object.stat().created(), object.modified()));
  }

  private static Optional<Instant> due(Rule.Actions actions, StoredObject object, Days days) {
    return Optional.ofNullable(actions.days())
        .map(count -> days.after(written(object), count))
        .or(() -> Optional.ofNullable(actions.date()).map(Instant::ofEpochSecond));
  }

  private Stream<Rule> enabled() {
    return rules.stream().filter(Rule::enabled);
  }

  private Stream<Rule> covering(StoredObject object) {
    return enabled().filter(rule -> rule.filter().covers(object));
  }

  private static Lifecycle parse(String text) {
    try {
      return JSON.readValue(text, Lifecycle.class);
    } catch (JsonProcessingException e) {
      throw new BerthException(Errno.EBADMSG, "the bucket's lifecycle rules cannot be read", e);
    }
  }
}
