package dev.berth.gateway.s3;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.gateway.cors.CorsRule;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import dev.berth.gateway.keys.Bucket;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** A bucket's CORS rules, and what they say to browsers. They give no caller any right. */
final class Cors {
  static final String SETTING = "cors";

  private static final String ROOT = "CORSConfiguration";
  private static final int MAX_RULES = 100;
  private static final String VARY =
      "Origin, Access-Control-Request-Headers, Access-Control-Request-Method";
  private static final Set<String> ELEMENTS =
      Set.of(
          "ID", "AllowedOrigin", "AllowedMethod", "AllowedHeader", "ExposeHeader", "MaxAgeSeconds");

  private Cors() {}

  static Reply get(S3Call call) {
    String document =
        call.bucket()
            .setting(SETTING)
            .orElseThrow(() -> ErrorCode.NO_SUCH_CORS.because("The bucket has no CORS rules."));
    return Reply.ok().body("application/xml", document);
  }

  static Reply put(S3Call call) {
    Bucket bucket = call.bucket();
    Xml xml = Xml.document(ROOT);
    for (CorsRule rule : parse(call.call().payload().bytes(XmlInput.MAX_SETTING_BYTES))) {
      xml.nest("CORSRule", contents -> describe(rule, contents));
    }
    bucket.set(SETTING, xml.text());
    return Reply.ok();
  }

  /** A browser sends no credentials with this. The reply gets its headers as any other does. */
  static Reply preflight(S3Call call) {
    call.request().trace().routed("Preflight");
    Request request = call.request();
    if (request.header("origin").isEmpty()
        || request.header("access-control-request-method").isEmpty()) {
      throw ErrorCode.BAD_REQUEST.because(
          "OPTIONS needs Origin and Access-Control-Request-Method.");
    }
    if (call.bucket().setting(SETTING).flatMap(rules -> answer(rules, request)).isEmpty()) {
      throw ErrorCode.ACCESS_FORBIDDEN.because("No CORS rule of the bucket allows this request.");
    }
    return Reply.ok();
  }

  /** Returns the headers for any reply from a bucket. Caches must not mix origins up. */
  static Map<String, String> headers(Bucket bucket, Request request) {
    Map<String, String> headers = new HashMap<>();
    bucket
        .setting(SETTING)
        .ifPresent(
            rules -> {
              headers.put("Vary", VARY);
              answer(rules, request).ifPresent(headers::putAll);
            });
    return headers;
  }

  private static Optional<Map<String, String>> answer(String rules, Request request) {
    if (request.header("origin").isEmpty()) {
      return Optional.empty();
    }
    return parse(rules.getBytes(UTF_8)).stream()
        .flatMap(rule -> rule.answer(request).stream())
        .findFirst();
  }

  private static List<CorsRule> parse(byte[] document) {
    return XmlInput.parse(document, ROOT)
        .only(Set.of("CORSRule"))
        .children("CORSRule", MAX_RULES)
        .stream()
        .map(rule -> rule(rule.only(ELEMENTS)))
        .toList();
  }

  private static CorsRule rule(XmlInput rule) {
    if (rule.all("AllowedOrigin").isEmpty() || rule.all("AllowedMethod").isEmpty()) {
      throw XmlInput.malformed("a CORSRule needs an AllowedOrigin and an AllowedMethod");
    }
    return new CorsRule(
        rule.text("ID"),
        rule.texts("AllowedOrigin"),
        rule.texts("AllowedMethod"),
        rule.texts("AllowedHeader"),
        rule.texts("ExposeHeader"),
        rule.text("MaxAgeSeconds").map(String::strip));
  }

  private static void describe(CorsRule rule, Xml xml) {
    xml.addIfPresent("ID", rule.id());
    rule.origins().forEach(origin -> xml.add("AllowedOrigin", origin));
    rule.methods().forEach(method -> xml.add("AllowedMethod", method));
    rule.allowedHeaders().forEach(name -> xml.add("AllowedHeader", name));
    rule.exposedHeaders().forEach(name -> xml.add("ExposeHeader", name));
    xml.addIfPresent("MaxAgeSeconds", rule.maxAgeSeconds());
  }
}
