package dev.berth.gateway.fs;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.gateway.auth.Authenticator;
import dev.berth.gateway.http.Request;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/** A browser adds the Basic credentials that it remembers to any request, whichever page asks. */
final class OtherSites {
  private OtherSites() {}

  /** Fails for a request from a page of another origin, unless a signature in its URL allows it. */
  static void refuse(Request request) {
    if (isForeign(request) && !Authenticator.isPresigned(request)) {
      throw new BerthException(
          Errno.EPERM, "a page of another origin may use only presigned URLs of the file API");
    }
  }

  /** Beyond loopback, a browser sends Sec-Fetch-Site only over TLS. */
  private static boolean isForeign(Request request) {
    Optional<String> site = request.header("sec-fetch-site");
    if (site.isPresent()) {
      return !Set.of("same-origin", "none").contains(site.get());
    }
    String own = "https?://" + Pattern.quote(request.header("host").orElse("")) + "(/.*)?";
    return request
        .header("origin")
        .or(() -> request.header("referer"))
        .filter(page -> !page.matches(own))
        .isPresent();
  }
}
