package dev.berth.gateway.s3;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.Bytes;
import dev.berth.client.serving.KeySpace;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Percent;
import dev.berth.gateway.http.Query;
import java.util.Optional;

/** What the listings of a bucket share: their parameters, and how they spell keys. */
record KeyListing(S3Call call, boolean urlEncoded) {
  private static final int MAX_PAGE = 1000;

  static KeyListing of(S3Call call) {
    Optional<String> encoding = call.query().text("encoding-type");
    if (!encoding.orElse("url").equals("url")) {
      throw ErrorCode.INVALID_ARGUMENT.because("encoding-type must be url.");
    }
    return new KeyListing(call, encoding.isPresent());
  }

  /** Returns a page's size. As in S3, asking for too much is no error. */
  static int limit(Query query, String parameter) {
    return Math.min(MAX_PAGE, query.number(parameter, 0, Integer.MAX_VALUE).orElse(MAX_PAGE));
  }

  /** Returns a parameter that is part of a key, and so must be UTF-8; empty if it is absent. */
  Bytes parameter(String name) {
    return Bytes.utf8(call.query().text(name).orElse(""));
  }

  KeySpace.Query query(Bytes after, String limitParameter) {
    return new KeySpace.Query(
        parameter("prefix"), parameter("delimiter"), after, limit(call.query(), limitParameter));
  }

  String spell(Bytes key) {
    return urlEncoded ? Percent.encodePath(key) : new String(key.toArray(), UTF_8);
  }

  /** Repeats the question in the answer. */
  Xml echo(Xml xml, KeySpace.Query query) {
    return xml.add("Prefix", spell(query.prefix()))
        .addIfPresent(
            "Delimiter", Optional.of(spell(query.delimiter())).filter(text -> !text.isEmpty()))
        .addIfPresent("EncodingType", Optional.of("url").filter(any -> urlEncoded));
  }

  void addCommonPrefix(Xml xml, Bytes prefix) {
    xml.nest("CommonPrefixes", common -> common.add("Prefix", spell(prefix)));
  }
}
