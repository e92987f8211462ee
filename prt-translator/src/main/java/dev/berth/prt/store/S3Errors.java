package dev.berth.prt.store;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import java.net.ConnectException;
import java.net.NoRouteToHostException;
import java.net.UnknownHostException;
import java.security.cert.CertificateException;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLPeerUnverifiedException;

/**
 * Sorts an S3 store's failures into those that may pass and those that need a person. None becomes
 * ENOENT, which callers would take for a missing file.
 */
final class S3Errors implements RequestPool.Diagnosis {
  private static final int MAX_QUOTED_CHARS = 200;
  private static final Set<String> PASSING_CODES =
      Set.of(
          "BadDigest",
          "IncompleteBody",
          "InternalError",
          "OperationAborted",
          "RequestTimeout",
          "ServiceUnavailable",
          "SlowDown",
          "XAmzContentSHA256Mismatch");

  private final S3Address address;
  private final BooleanSupplier hasAnswered;

  S3Errors(S3Address address, BooleanSupplier hasAnswered) {
    this.address = address;
    this.hasAnswered = hasAnswered;
  }

  @Override
  public BerthException of(Request request, Exception failure) {

    BerthException error =
        failure instanceof S3Refusal refusal ? refused(request, refusal) : unanswered(failure);
    error.addSuppressed(failure);
    return error;
  }

  private BerthException refused(Request request, S3Refusal refusal) {
    int status = refusal.status;
    String code = refusal.code;
    String words = quote(requireNonNull(refusal.getMessage()));
    String said = " (" + words + "); ";
    if (status == 507 || code.endsWith("QuotaExceeded")) {
      return error(Errno.ENOSPC, "is full" + said + "free some space or raise its quota");
    }
    if (status == 501) {
      return unsupported("does not implement " + request + " (" + words + ")");
    }
    if (status >= 500 || Set.of(408, 409, 429).contains(status) || PASSING_CODES.contains(code)) {
      return new TransientStoreException(words, null);
    }
    return switch (code) {
      case "NoSuchBucket" ->
          error(
              Errno.EIO,
              "is in a bucket that does not exist; create "
                  + address.bucket()
                  + " or fix the name");
      case "InvalidAccessKeyId" ->
          error(Errno.EACCES, "does not know the access key" + said + "check AWS_ACCESS_KEY_ID");
      case "SignatureDoesNotMatch" ->
          error(
              Errno.EACCES,
              "rejects the secret key (SignatureDoesNotMatch); check AWS_SECRET_ACCESS_KEY");
      case "ExpiredToken", "InvalidToken", "TokenRefreshRequired" ->
          error(Errno.EACCES, "rejects the session token" + said + "renew the credentials");
      case "InvalidObjectState" ->
          error(
              Errno.EIO,
              "holds an object offline" + said + "restore it, and end the rule that moved it");
      case "RequestTimeTooSkewed" ->
          error(Errno.EACCES, "disagrees about the time" + said + "set this machine's clock");
      case "PermanentRedirect",
          "TemporaryRedirect",
          "AuthorizationHeaderMalformed",
          "IllegalLocationConstraintException",
          "InvalidRegion" ->
          error(
              Errno.EIO,
              "is in another region (%s); set AWS_REGION to %s"
                  .formatted(code, quote(refusal.region.orElse("the bucket's region"))));
      default ->
          status == 401 || status == 403
              ? error(
                  Errno.EACCES,
                  "denies " + request + said + "let these keys list, get, put and delete there")
              : error(Errno.EIO, "refused " + request + said + "check the endpoint and the bucket");
    };
  }

  private BerthException unanswered(Exception failure) {
    List<Throwable> causes =
        Stream.<Throwable>iterate(failure, cause -> cause != null, Throwable::getCause).toList();
    Throwable root = causes.get(causes.size() - 1);
    String reason = quote(requireNonNullElse(root.getMessage(), root.getClass().getSimpleName()));
    for (Throwable cause : causes) {
      if (cause instanceof CertificateException || cause instanceof SSLPeerUnverifiedException) {
        return error(
            Errno.EIO,
            "has a certificate that is not trusted ("
                + reason
                + "); check the endpoint, or add the certificate's issuer to Java's trust store");
      }
      if (!hasAnswered.getAsBoolean() && showsWrongAddress(cause)) {
        return error(
            Errno.EIO,
            "cannot be reached (" + reason + "); check the endpoint and that the store is running");
      }
    }
    return new TransientStoreException(reason, null);
  }

  private static boolean showsWrongAddress(Throwable cause) {
    return cause instanceof ConnectException
        || cause instanceof UnknownHostException
        || cause instanceof NoRouteToHostException
        // An https URL for a port that speaks plain HTTP.
        || (cause instanceof SSLException && ("" + cause.getMessage()).contains("unrecognized"));
  }

  /** Returns the error for a server that breaks the S3 protocol in the way described. */
  BerthException unsupported(String predicate) {
    return error(
        Errno.ENOTSUP, predicate + "; check that the endpoint is an S3 store that Berth supports");
  }

  private BerthException error(Errno errno, String predicate) {
    return new BerthException(errno, "the store " + address + " " + predicate);
  }

  /** Makes a server's words fit for one line of a terminal. */
  private static String quote(String text) {
    return Bytes.utf8(text.substring(0, Math.min(text.length(), MAX_QUOTED_CHARS))).toString();
  }
}
