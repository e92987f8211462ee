package dev.berth.gateway.fs;

import dev.berth.client.Attributes;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Refusal;
import dev.berth.gateway.http.Reply;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.Optional;

/** Changing a file's mode, owner and times, and laminating it. */
final class Settings {
  /** The id that is all ones stands for none. */
  private static final long MAX_ID = 0xffff_fffeL;

  private static final int MAX_YEAR = 9999;

  private Settings() {}

  static Reply chmod(FileCall call) {
    Place place = toChange(call);
    int mode = call.mode(place).orElseThrow(() -> FileCall.missing("mode"));
    return set(place, Attributes.NONE.withMode(mode));
  }

  static Reply chown(FileCall call) {
    Optional<Integer> uid = call.query().largeNumber("uid", 0, MAX_ID).map(Long::intValue);
    Optional<Integer> gid = call.query().largeNumber("gid", 0, MAX_ID).map(Long::intValue);
    if (uid.isEmpty() && gid.isEmpty()) {
      throw FileCall.missing("uid or gid");
    }
    Place place = toChange(call);
    place.zone().requireUid();
    Attributes owner = uid.map(Attributes.NONE::withUid).orElse(Attributes.NONE);
    return set(place, gid.map(owner::withGid).orElse(owner));
  }

  /** Without either time it sets both to now, as {@code touch} does. */
  static Reply times(FileCall call) {
    Optional<Instant> accessed = call.query().text("accessed").map(Settings::parseTime);
    Optional<Instant> modified = call.query().text("modified").map(Settings::parseTime);
    Attributes times =
        accessed.isEmpty() && modified.isEmpty()
            ? Attributes.NONE.withAccessed(Attributes.NOW).withModified(Attributes.NOW)
            : accessed.map(Attributes.NONE::withAccessed).orElse(Attributes.NONE);
    return set(toChange(call), modified.map(times::withModified).orElse(times));
  }

  static Reply laminate(FileCall call) {
    Place place = toChange(call);
    return Json.file(200, place, place.files().laminate(place.existing().id()));
  }

  /** Finds the file whose attributes a request changes. */
  static Place toChange(FileCall call) {
    return call.findOrFollow().allow(Use.SET_ATTRIBUTES);
  }

  private static Reply set(Place place, Attributes changes) {
    return Json.file(200, place, place.files().setAttributes(place.existing().id(), changes));
  }

  private static Instant parseTime(String text) {
    if (text.equals("now")) {
      return Attributes.NOW;
    }
    try {
      // The plus sign of an offset arrives as a space, unless it was encoded.
      OffsetDateTime time = OffsetDateTime.parse(text.replace(' ', '+'));
      if (time.getYear() < 0 || time.getYear() > MAX_YEAR) {
        throw malformedTime();
      }
      return time.toInstant();
    } catch (DateTimeParseException e) {
      throw malformedTime();
    }
  }

  private static Refusal malformedTime() {
    return ErrorCode.INVALID_ARGUMENT.because("A time is 'now', or like 2025-03-01T12:00:00.5Z.");
  }
}
