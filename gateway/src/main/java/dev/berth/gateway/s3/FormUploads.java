package dev.berth.gateway.s3;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.Bytes;
import dev.berth.gateway.api.Call;
import dev.berth.gateway.auth.Caller;
import dev.berth.gateway.form.Form;
import dev.berth.gateway.form.FormPolicy;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Percent;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import java.io.InputStream;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** An upload from an HTML form. It becomes a PutObject, and is checked and run as one. */
final class FormUploads {
  /** What a redirect adds to its target, which is often a page in a bucket. */
  static final String REDIRECT_PARAMETERS = "bucket key etag";

  private static final Pattern HEADER =
      Pattern.compile(
          "cache-control|expires|content-(disposition|encoding|language|md5|type)"
              + "|x-amz-(?!copy-source)[-a-z0-9!#$%&'*+.^_`|~]+");

  private FormUploads() {}

  static Reply post(S3Call call) {
    if (!call.user().isAnonymous()) {
      throw ErrorCode.INVALID_ARGUMENT.because("A form is signed in its fields, and only there.");
    }
    String bucket = call.bucket().name();
    Form form = Form.read(call.request());
    Map<String, String> fields = form.fields();
    Address address = new Address(bucket, Bytes.utf8(fields.getOrDefault("key", "")));
    if (address.key().isEmpty()) {
      throw ErrorCode.INVALID_ARGUMENT.because("The form needs a key, before its file.");
    }
    Optional<Caller> signer = call.shared().authenticator().byForm(fields);
    InputStream file =
        signer.isPresent()
            ? FormPolicy.enforce(form, bucket, call.shared().clock().instant())
            : form.file();
    Request put = call.request().asPut(headers(call.request(), fields), file);
    Caller caller = signer.orElse(Caller.ANONYMOUS);
    put.trace().sentBy(caller.user().name());
    Reply stored =
        Routes.select(put, address.level())
            .run(S3Call.of(new Call(put, caller, call.call().views()), address, call.shared()));
    return reply(call.request(), address, fields, stored.allHeaders());
  }

  private static Map<String, String> headers(Request post, Map<String, String> fields) {
    Map<String, String> headers = new HashMap<>(Map.of("transfer-encoding", "chunked"));
    for (String forPolicies : List.of("referer", "user-agent")) {
      post.header(forPolicies).ifPresent(value -> headers.put(forPolicies, value));
    }
    fields.forEach(
        (field, value) -> {
          String name = field.equals("acl") ? "x-amz-acl" : field;
          if (name.equals("tagging")) {
            headers.put(
                "x-amz-tagging",
                Tagging.fromDocument(XmlInput.parse(value.getBytes(UTF_8), "Tagging")).text());
          } else if (HEADER.matcher(name).matches() && value.chars().allMatch(c -> c >= ' ')) {
            headers.put(name, new String(value.getBytes(UTF_8), ISO_8859_1));
          } else if (name.startsWith("x-amz-") || HEADER.matcher(name).matches()) {
            throw ErrorCode.INVALID_ARGUMENT.because("The field '" + name + "' is not valid.");
          }
        });
    return headers;
  }

  private static Reply reply(
      Request post, Address address, Map<String, String> fields, Map<String, String> stored) {
    String etag = stored.getOrDefault("ETag", "");
    String redirect =
        fields.getOrDefault("success_action_redirect", fields.getOrDefault("redirect", ""));
    if (redirect.matches("https?://\\p{Graph}+")) {
      String[] halves = redirect.split("(?=#)", 2);
      String query =
          "bucket=%s&key=%s&etag=%s"
              .formatted(encode(address.bucket()), Percent.encode(address.key()), encode(etag));
      String target = halves[0] + (halves[0].contains("?") ? "&" : "?") + query;
      return Reply.status(303)
          .headers(stored)
          .header("Location", halves.length == 2 ? target + halves[1] : target);
    }
    String location =
        "%s%s/%s"
            .formatted(
                post.origin(),
                post.rawPath().replaceFirst("/$", ""),
                Percent.encodePath(address.key()));
    Reply reply =
        switch (fields.getOrDefault("success_action_status", "")) {
          case "200" -> Reply.ok();
          case "201" ->
              Xml.withoutNamespace("PostResponse")
                  .add("Location", location)
                  .add("Bucket", address.bucket())
                  .add("Key", address.key())
                  .add("ETag", etag)
                  .reply(201);
          default -> Reply.noContent();
        };
    return reply.headers(stored).header("Location", location);
  }

  private static String encode(String text) {
    return Percent.encode(Bytes.utf8(text));
  }
}
