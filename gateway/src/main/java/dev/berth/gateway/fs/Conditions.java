package dev.berth.gateway.fs;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Expect;
import dev.berth.client.FileType;
import dev.berth.client.Stat;
import dev.berth.gateway.http.Preconditions;
import dev.berth.gateway.http.Refusal;
import dev.berth.gateway.http.Reply;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The ETag conditions of a change. They are checked in the same step in which it is made. */
final class Conditions {
  private static final int MAX_ATTEMPTS = 100;

  /** What is no regular file has no ETag, so only {@code *} matches it. */
  private static final String NO_ETAG = ",";

  private Conditions() {}

  /** Judges the conditions, and returns what must still hold when the change is made. */
  static Expect expect(FileCall call, Place place) {
    Preconditions conditions = new Preconditions(call.request());
    if (!conditions.guardsWrite()) {
      return Expect.ANY;
    }
    conditions.checkWrite(
        place.file().map(file -> comparesTags(call) ? etagOf(place, file) : NO_ETAG));
    return place.file().map(Expect::unchanged).orElse(Expect.ABSENT);
  }

  /** Finds a file, judges it and changes it, and starts again if another change came between. */
  static Reply untilSettled(Supplier<Reply> attempt) {
    for (int i = 0; i < MAX_ATTEMPTS; i++) {
      try {
        return attempt.get();
      } catch (BerthException e) {
        if (e instanceof Refusal
            || !Set.of(Errno.EEXIST, Errno.ECANCELED, Errno.ESTALE).contains(e.errno())) {
          throw e;
        }
      }
    }
    throw new BerthException(Errno.EBUSY, "other requests keep changing it; try again");
  }

  private static boolean comparesTags(FileCall call) {
    return Stream.of("if-match", "if-none-match")
        .anyMatch(name -> !call.request().header(name).orElse("*").equals("*"));
  }

  /** An ETag may be the MD5, against which a guess at the bytes can be tested. */
  private static String etagOf(Place place, Stat file) {
    if (!place.is(FileType.REGULAR)) {
      return NO_ETAG;
    }
    place.allow(Use.READ);
    return Json.etag(file)
        .orElseThrow(() -> new BerthException(Errno.EACCES, "only its readers may test its ETag"));
  }
}
