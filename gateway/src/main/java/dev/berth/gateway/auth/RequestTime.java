package dev.berth.gateway.auth;

import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Memo;
import dev.berth.gateway.http.Refusal;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.Optional;

/** The time at which a request says that it was signed. */
final class RequestTime {
  static final Duration MAX_SKEW = Duration.ofMinutes(15);
  private static final DateTimeFormatter TIMESTAMP =
      DateTimeFormatter.ofPattern("uuuuMMdd'T'HHmmss'Z'").withZone(ZoneOffset.UTC);

  private static final Memo<String, Optional<Instant>> PARSED = new Memo<>(RequestTime::read);
  private static final Memo<Instant, String> FORMATTED = new Memo<>(TIMESTAMP::format);

  private RequestTime() {}

  /** Writes ISO 8601's basic form. */
  static String format(Instant time) {
    return FORMATTED.of(time);
  }

  /** Reads ISO 8601's basic form, or an HTTP date, whose day of the week is not checked. */
  static Optional<Instant> parse(String text) {
    return PARSED.of(text);
  }

  private static Optional<Instant> read(String text) {
    try {
      DateTimeFormatter form =
          text.matches("[0-9]{8}T.*") ? TIMESTAMP : DateTimeFormatter.RFC_1123_DATE_TIME;
      String plain = text.replaceFirst("^[A-Za-z]{3}, ", "").replaceFirst(" UTC$", " GMT");
      return Optional.of(Instant.from(form.parse(plain)))
          .filter(time -> !time.isBefore(Instant.EPOCH));
    } catch (DateTimeException unreadable) {
      return Optional.empty();
    }
  }

  static Refusal missing() {
    return ErrorCode.ACCESS_DENIED.because("A valid x-amz-date or Date is required.");
  }

  static void checkSkew(Instant time, Instant now) {
    if (Duration.between(time, now).abs().compareTo(MAX_SKEW) > 0) {
      throw ErrorCode.REQUEST_TIME_TOO_SKEWED.because(
          "The request's time, %s, is more than 15 minutes from the server's, %s."
              .formatted(time, now.truncatedTo(ChronoUnit.SECONDS)));
    }
  }
}
