package dev.berth.gateway.access;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.gateway.auth.Caller;
import dev.berth.gateway.auth.User;
import dev.berth.gateway.http.Percent;
import dev.berth.gateway.http.Request;
import java.net.InetAddress;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** What a policy's conditions can ask about a request. */
public record Context(
    Caller caller,
    Request request,
    Instant now,
    Supplier<Map<String, String>> existingTags,
    Supplier<Map<String, String>> requestTags) {
  private static final String EXISTING_TAG = "s3:existingobjecttag/";
  private static final String REQUEST_TAG = "s3:requestobjecttag/";
  private static final Map<String, Function<Context, Optional<String>>> SINGLE = singleValued();

  static boolean knows(String key) {
    String name = key.toLowerCase(Locale.ROOT);
    return SINGLE.containsKey(name)
        || name.equals("s3:requestobjecttagkeys")
        || name.startsWith(EXISTING_TAG)
        || name.startsWith(REQUEST_TAG);
  }

  static boolean variesByObject(String key) {
    return key.toLowerCase(Locale.ROOT).startsWith(EXISTING_TAG);
  }

  /** Returns a condition key's values: none if the request has no such thing. */
  List<String> values(String key) {
    String name = key.toLowerCase(Locale.ROOT);
    Function<Context, Optional<String>> single = SINGLE.get(name);
    if (single != null) {
      return single.apply(this).stream().toList();
    }
    if (!name.contains("/")) {
      return List.copyOf(requestTags.get().keySet());
    }
    Map<String, String> tags = (name.startsWith(EXISTING_TAG) ? existingTags : requestTags).get();
    return Stream.ofNullable(tags.get(key.substring(key.indexOf('/') + 1))).toList();
  }

  private static Map<String, Function<Context, Optional<String>>> singleValued() {
    Map<String, Function<Context, Optional<String>>> keys = new HashMap<>();
    keys.put("aws:currenttime", it -> Optional.of(it.now.toString()));
    keys.put("aws:epochtime", it -> Optional.of(Long.toString(it.now.getEpochSecond())));
    keys.put("aws:securetransport", it -> Optional.of(String.valueOf(it.request.isOverTls())));
    keys.put("aws:sourceip", it -> it.request.peer().map(InetAddress::getHostAddress));
    keys.put("aws:referer", it -> it.header("referer"));
    keys.put("aws:useragent", it -> it.header("user-agent"));
    keys.put("aws:userid", it -> Optional.of(it.caller.user().name()));
    keys.put("aws:username", Context::name);
    keys.put("aws:principalarn", it -> it.name().map(name -> "arn:aws:iam:::user/" + name));
    keys.put("aws:principaltype", it -> Optional.of(it.name().isEmpty() ? "Anonymous" : "User"));
    keys.put("s3:signatureversion", Context::signatureVersion);
    keys.put("s3:authtype", Context::authType);
    keys.put("s3:x-amz-copy-source", Context::copySource);
    for (String parameter : List.of("prefix", "delimiter", "max-keys", "versionId")) {
      keys.put(
          "s3:" + parameter.toLowerCase(Locale.ROOT), it -> it.request.query().text(parameter));
    }
    String headers =
        "if-match if-none-match x-amz-acl x-amz-content-sha256 x-amz-grant-full-control"
            + " x-amz-grant-read x-amz-grant-read-acp x-amz-grant-write x-amz-grant-write-acp"
            + " x-amz-metadata-directive x-amz-server-side-encryption x-amz-storage-class"
            + " x-amz-website-redirect-location";
    for (String header : headers.split(" ", -1)) {
      keys.put("s3:" + header, it -> it.header(header));
    }
    return Map.copyOf(keys);
  }

  private Optional<String> header(String name) {
    return request.header(name).map(value -> new String(value.getBytes(ISO_8859_1), UTF_8));
  }

  /** One source has many spellings, and a condition must hold for all of them. */
  private Optional<String> copySource() {
    return request
        .header("x-amz-copy-source")
        .map(source -> new String(Percent.decode(source).toArray(), UTF_8).replaceFirst("^/", ""));
  }

  private Optional<String> name() {
    return Optional.of(caller.user()).filter(user -> !user.isAnonymous()).map(User::name);
  }

  private Optional<String> signatureVersion() {
    return switch (caller.proof()) {
      case V2_HEADER, V2_URL, V2_FORM -> Optional.of("AWS");
      case V4_HEADER, V4_URL, V4_FORM -> Optional.of("AWS4-HMAC-SHA256");
      case NONE, PASSWORD -> Optional.empty();
    };
  }

  private Optional<String> authType() {
    return switch (caller.proof()) {
      case V2_HEADER, V4_HEADER -> Optional.of("REST-HEADER");
      case V2_URL, V4_URL -> Optional.of("REST-QUERY-STRING");
      case V2_FORM, V4_FORM -> Optional.of("POST");
      case NONE, PASSWORD -> Optional.empty();
    };
  }
}
