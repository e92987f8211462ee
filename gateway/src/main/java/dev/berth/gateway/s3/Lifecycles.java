package dev.berth.gateway.s3;

import dev.berth.Bytes;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Percent;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Validators;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.StoredObject;
import dev.berth.gateway.lifecycle.Days;
import dev.berth.gateway.lifecycle.Lifecycle;
import dev.berth.gateway.lifecycle.Rule;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** A bucket's lifecycle configuration, and what replies say of it. */
final class Lifecycles {
  private static final int MAX_RULES = 1000;

  private Lifecycles() {}

  static Reply get(S3Call call) {
    Lifecycle lifecycle =
        Lifecycle.of(call.bucket())
            .orElseThrow(
                () ->
                    ErrorCode.NO_SUCH_LIFECYCLE_CONFIGURATION.because(
                        "The bucket has no lifecycle rules."));
    Xml xml = Xml.document("LifecycleConfiguration");
    lifecycle.rules().forEach(rule -> xml.nest("Rule", inner -> RuleXml.write(rule, inner)));
    return xml.reply();
  }

  static Reply put(S3Call call) {
    Bucket bucket = call.bucket();
    List<Rule> rules =
        call
            .xmlBody("LifecycleConfiguration")
            .only(Set.of("Rule"))
            .children("Rule", MAX_RULES)
            .stream()
            .map(RuleXml::read)
            .toList();
    if (rules.stream().map(Rule::id).distinct().count() < rules.size()) {
      throw ErrorCode.INVALID_ARGUMENT.because("Two rules have the same ID.");
    }
    new Lifecycle(rules).saveIn(bucket);
    return Reply.ok();
  }

  static Reply delete(S3Call call) {
    Lifecycle.removeFrom(call.bucket());
    return Reply.noContent();
  }

  /** Returns x-amz-expiration, if the object is current and a rule will expire it. */
  static Map<String, String> headers(Bucket bucket, StoredObject object) {
    return Lifecycle.of(bucket)
        .filter(any -> object.item().latest())
        .flatMap(rules -> rules.expiry(object, Days.REAL))
        .map(
            expiry ->
                "expiry-date=\"%s\", rule-id=\"%s\""
                    .formatted(
                        Validators.httpDate(expiry.time()),
                        Percent.encodePath(Bytes.utf8(expiry.rule()))))
        .map(value -> Map.of("x-amz-expiration", value))
        .orElse(Map.of());
  }
}
