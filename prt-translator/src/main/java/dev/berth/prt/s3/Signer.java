package dev.berth.prt.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.ZoneOffset.UTC;

import dev.berth.Bytes;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.function.Supplier;

/**
 * Signs with AWS Signature Version 4. The body's SHA-256 is part of each signature, so the server
 * checks every upload. Thread-safe.
 */
public final class Signer {

  private static final DateTimeFormatter TIMESTAMP =
      DateTimeFormatter.ofPattern("uuuuMMdd'T'HHmmss'Z'", Locale.ROOT).withZone(UTC);

  /** An access key, its secret and, if they are temporary, their token. */
  public record Credentials(String id, String secret, Optional<String> token) {
    @Override
    public String toString() {
      return id;
    }
  }

  /** What all signatures of one second share. */
  private record Moment(long second, String secret, String time, String scope, Bytes key) {}

  private final Supplier<Credentials> credentials;
  private final String region;
  private final String service;
  private volatile Moment latest = new Moment(Long.MIN_VALUE, "", "", "", Bytes.EMPTY);

  /** Makes a signer that asks for the credentials each time, since they may be renewed. */
  public Signer(Supplier<Credentials> credentials, String region, String service) {
    this.credentials = credentials;
    this.region = region;
    this.service = service;
  }

  /** Returns all the headers for a request to an escaped path of a host. */
  Map<String, String> sign(S3Request request, String host, String path, Instant now) {
    Credentials keys = credentials.get();
    Moment moment = momentOf(now, keys.secret());
    String bodyHash = SigV4.sha256(request.body());
    Map<String, String> headers = new TreeMap<>(request.headers());
    headers.put("host", host);
    headers.put("x-amz-content-sha256", bodyHash);
    headers.put("x-amz-date", moment.time());
    keys.token().ifPresent(token -> headers.put("x-amz-security-token", token));

    String names = String.join(";", headers.keySet());
    StringJoiner canonical = new StringJoiner("\n");
    canonical.add(request.method()).add(path).add(request.escapedQuery());
    headers.forEach((name, value) -> canonical.add(name + ":" + value));
    canonical.add("").add(names).add(bodyHash);
    String hash = SigV4.sha256(canonical.toString().getBytes(UTF_8));
    String text = String.join("\n", SigV4.ALGORITHM, moment.time(), moment.scope(), hash);
    headers.put(
        "authorization",
        String.join(
            ", ",
            SigV4.ALGORITHM + " Credential=" + keys.id() + "/" + moment.scope(),
            "SignedHeaders=" + names,
            "Signature=" + SigV4.sign(moment.key(), text)));
    return headers;
  }

  private Moment momentOf(Instant now, String secret) {
    Moment moment = latest;
    if (moment.second() != now.getEpochSecond() || !moment.secret().equals(secret)) {
      String time = TIMESTAMP.format(now);
      String scope = String.join("/", time.substring(0, 8), region, service, "aws4_request");
      moment = new Moment(now.getEpochSecond(), secret, time, scope, SigV4.key(secret, scope));
      latest = moment;
    }
    return moment;
  }
}
