package dev.berth.gateway.console;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.gateway.api.Api;
import dev.berth.gateway.api.Call;
import dev.berth.gateway.auth.Caller;
import dev.berth.gateway.fs.FileApi;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.Map;
import java.util.Set;

/** The files under {@code /_console/}. They are the same for everyone, and need no key. */
public final class Console implements Api {
  public static final String ROOT = "/_console";

  /**
   * Stored files share this origin, so {@code 'self'} would admit anybody's script or style sheet.
   * The nonce admits only the page's own, and the modules that they import. Trusted Types with no
   * policy make it an error to parse a string as markup.
   */
  private static final String POLICY =
      "default-src 'none'; script-src 'nonce-{nonce}'; style-src 'nonce-{nonce}'; img-src 'self'; "
          + "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
          + "require-trusted-types-for 'script'; trusted-types 'none'";

  private final Assets assets = new Assets();
  private final SecureRandom random = new SecureRandom();
  private final FileApi fileApi;

  /** Errors are written as that API writes them. */
  public Console(FileApi fileApi) {
    this.fileApi = fileApi;
  }

  @Override
  public Caller authenticate(Request request) {
    return Caller.ANONYMOUS;
  }

  @Override
  public Reply handle(Call call) {
    Request request = call.request();
    request.trace().routed("asset");
    if (!Set.of("GET", "HEAD").contains(request.method())) {
      throw ErrorCode.METHOD_NOT_ALLOWED
          .because("The console's files can only be read.")
          .with(Map.of("Allow", "GET, HEAD"));
    }
    if (request.rawPath().equals(ROOT)) {
      return Reply.status(308).header("Location", ROOT + "/");
    }
    String name = request.rawPath().substring(ROOT.length() + 1);
    return name.isEmpty() ? page() : asset(name, request);
  }

  @Override
  public Reply failure(Request request, BerthException error) {
    return fileApi.failure(request, error);
  }

  /** This is the one reply on the port that is not sandboxed. */
  private Reply page() {
    byte[] bits = new byte[18];
    random.nextBytes(bits);
    String nonce = Base64.getEncoder().encodeToString(bits);
    Assets.Asset page = assets.page();
    return Reply.ok()
        .header("Content-Security-Policy", POLICY.replace("{nonce}", nonce))
        .header("Cross-Origin-Opener-Policy", "same-origin")
        .header("Referrer-Policy", "same-origin")
        .header("Cache-Control", "no-store")
        .body(page.contentType(), page.text().replace("{nonce}", nonce));
  }

  /** A browser asks again each time, so it never mixes the modules of two releases. */
  private Reply asset(String name, Request request) {
    Assets.Asset asset =
        assets
            .find(name)
            .orElseThrow(() -> new BerthException(Errno.ENOENT, "the console has no such file"));
    boolean cached = request.header("if-none-match").orElse("").contains(asset.etag());
    Reply reply = cached ? Reply.status(304) : Reply.ok().body(asset.contentType(), asset.text());
    return reply.etag(asset.etag()).header("Cache-Control", "no-cache");
  }
}
