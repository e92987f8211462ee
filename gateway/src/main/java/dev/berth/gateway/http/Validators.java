package dev.berth.gateway.http;

import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;

/**
 * What tells one state of a file from another.
 *
 * @param etag the entity tag, without quotes
 */
public record Validators(String etag, Instant modified) {
  private static final DateTimeFormatter HTTP_DATE =
      DateTimeFormatter.ofPattern("EEE, dd MMM uuuu HH:mm:ss 'GMT'", Locale.US)
          .withZone(ZoneOffset.UTC);

  private static final Memo<Long, String> DATES =
      new Memo<>(second -> HTTP_DATE.format(Instant.ofEpochSecond(second)));

  public String lastModified() {
    return httpDate(modified);
  }

  public static String httpDate(Instant time) {
    return DATES.of(time.getEpochSecond());
  }

  /** HTTP dates have whole seconds, so the fraction must not count as a later change. */
  boolean modifiedAfter(Instant date) {
    return modified.getEpochSecond() > date.getEpochSecond();
  }
}
