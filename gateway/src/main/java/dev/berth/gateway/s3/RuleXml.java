package dev.berth.gateway.s3;

import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.keys.Tags;
import dev.berth.gateway.lifecycle.Rule;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads, checks and writes one lifecycle rule. Transitions are not implemented. */
final class RuleXml {
  private static final String EXPIRATION = "Expiration";
  private static final String MARKERS = "ExpiredObjectDeleteMarker";
  private static final String NONCURRENT = "NoncurrentVersionExpiration";
  private static final String NONCURRENT_DAYS = "NoncurrentDays";
  private static final String NEWER = "NewerNoncurrentVersions";
  private static final String ABORT = "AbortIncompleteMultipartUpload";
  private static final String ABORT_DAYS = "DaysAfterInitiation";
  private static final String LARGER = "ObjectSizeGreaterThan";
  private static final String SMALLER = "ObjectSizeLessThan";
  private static final int MAX_ID_CHARS = 255;

  private RuleXml() {}

  static Rule read(XmlInput rule) {
    rule.only(Set.of("ID", "Status", "Prefix", "Filter", EXPIRATION, NONCURRENT, ABORT));
    String id =
        rule.text("ID")
            .filter(text -> !text.isEmpty())
            .orElseGet(() -> UUID.randomUUID().toString());
    if (id.length() > MAX_ID_CHARS) {
      throw ErrorCode.INVALID_ARGUMENT.because("A rule's ID has at most 255 characters.");
    }
    boolean enabled = rule.oneOf("Status", "Enabled", "Disabled").equals("Enabled");
    Rule.Filter filter = filter(rule);
    Rule.Actions actions = actions(rule);
    if (!actions.expiresCurrent()
        && actions.noncurrentDays() == null
        && actions.uploadDays() == null) {
      throw ErrorCode.INVALID_REQUEST.because("A rule needs at least one action.");
    }
    if ((Boolean.TRUE.equals(actions.markers()) || actions.uploadDays() != null)
        && (!filter.tags().isEmpty()
            || filter.largerThan() != null
            || filter.smallerThan() != null)) {
      throw ErrorCode.INVALID_REQUEST.because(
          "A rule for uploads or delete markers can filter only by prefix.");
    }
    return new Rule(id, enabled, filter, actions);
  }

  static void write(Rule rule, Xml xml) {
    xml.add("ID", rule.id()).add("Status", rule.enabled() ? "Enabled" : "Disabled");
    Rule.Filter filter = rule.filter();
    Consumer<Xml> terms =
        inner -> {
          addAny(inner, "Prefix", filter.prefix());
          Tagging.write(filter.tags(), inner);
          addAny(inner, LARGER, filter.largerThan());
          addAny(inner, SMALLER, filter.smallerThan());
        };
    if (filter.bare()) {
      terms.accept(xml);
    } else {
      xml.nest("Filter", termCount(filter) > 1 ? inner -> inner.nest("And", terms) : terms);
    }
    Rule.Actions actions = rule.actions();
    if (actions.expiresCurrent()) {
      xml.nest(
          EXPIRATION,
          inner -> {
            addAny(inner, "Days", actions.days());
            addAny(inner, MARKERS, actions.markers());
            Optional.ofNullable(actions.date())
                .ifPresent(date -> inner.add("Date", Instant.ofEpochSecond(date)));
          });
    }
    if (actions.noncurrentDays() != null) {
      xml.nest(
          NONCURRENT,
          inner -> {
            addAny(inner, NONCURRENT_DAYS, actions.noncurrentDays());
            addAny(inner, NEWER, actions.newerVersions());
          });
    }
    if (actions.uploadDays() != null) {
      xml.nest(ABORT, inner -> addAny(inner, ABORT_DAYS, actions.uploadDays()));
    }
  }

  /** A term that was passed over would widen what is deleted, so any unknown one is refused. */
  private static Rule.Filter filter(XmlInput rule) {
    Optional<XmlInput> given = rule.optional("Filter");
    Optional<String> barePrefix = rule.text("Prefix");
    if (given.isPresent() == barePrefix.isPresent()) {
      throw XmlInput.malformed("a rule has either a Filter or a Prefix");
    }
    if (given.isEmpty()) {
      return new Rule.Filter(barePrefix.orElseThrow(), Map.of(), null, null, true);
    }
    Optional<XmlInput> and = given.get().optional("And");
    XmlInput terms = and.orElse(given.get());
    if (terms.hasText() || (and.isPresent() && given.get().size() > 1)) {
      throw XmlInput.malformed("a Filter holds one term, or one And of several");
    }
    terms.only(Set.of("Prefix", "Tag", LARGER, SMALLER));
    long larger = terms.number(LARGER).orElse(0L);
    if (larger < 0 || larger >= terms.number(SMALLER).orElse(Long.MAX_VALUE)) {
      throw ErrorCode.INVALID_ARGUMENT.because("The filter's sizes leave no range between them.");
    }
    return new Rule.Filter(
        terms.text("Prefix").orElse(null),
        Tagging.read(terms).checked(Tags.MAX_ON_OBJECT).pairs(),
        terms.number(LARGER).orElse(null),
        terms.number(SMALLER).orElse(null),
        false);
  }

  private static Rule.Actions actions(XmlInput rule) {
    Optional<XmlInput> expiration =
        rule.optional(EXPIRATION).map(found -> found.only(Set.of("Days", "Date", MARKERS)));
    if (expiration.filter(found -> found.size() != 1).isPresent()) {
      throw XmlInput.malformed("an Expiration has one of Days, Date and " + MARKERS);
    }
    Optional<Instant> date = expiration.flatMap(found -> found.time("Date"));
    if (date.filter(time -> !time.equals(time.truncatedTo(ChronoUnit.DAYS))).isPresent()) {
      throw ErrorCode.INVALID_ARGUMENT.because("An expiration's Date must be at midnight UTC.");
    }
    Optional<XmlInput> noncurrent =
        rule.optional(NONCURRENT).map(found -> found.only(Set.of(NONCURRENT_DAYS, NEWER)));
    return new Rule.Actions(
        having(expiration, "Days").map(found -> positive(found, "Days")).orElse(null),
        date.map(Instant::getEpochSecond).orElse(null),
        having(expiration, MARKERS)
            .map(found -> found.oneOf(MARKERS, "true", "false").equals("true"))
            .orElse(null),
        noncurrent.map(found -> positive(found, NONCURRENT_DAYS)).orElse(null),
        having(noncurrent, NEWER).map(found -> positive(found, NEWER)).orElse(null),
        rule.optional(ABORT)
            .map(found -> positive(found.only(Set.of(ABORT_DAYS)), ABORT_DAYS))
            .orElse(null));
  }

  private static Optional<XmlInput> having(Optional<XmlInput> parent, String name) {
    return parent.filter(found -> found.text(name).isPresent());
  }

  private static long positive(XmlInput parent, String name) {
    long number = parent.number(name).orElseThrow(() -> XmlInput.malformed(name + " is missing"));
    if (number < 1 || number > Integer.MAX_VALUE) {
      throw ErrorCode.INVALID_ARGUMENT.because(name + " must be a positive 32-bit number.");
    }
    return number;
  }

  private static int termCount(Rule.Filter filter) {
    return filter.tags().size()
        + (filter.prefix() == null ? 0 : 1)
        + (filter.largerThan() == null ? 0 : 1)
        + (filter.smallerThan() == null ? 0 : 1);
  }

  private static void addAny(Xml xml, String name, @Nullable Object value) {
    xml.addIfPresent(name, Optional.ofNullable(value).map(Object::toString));
  }
}
