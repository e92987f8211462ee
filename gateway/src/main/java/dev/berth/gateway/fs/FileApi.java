package dev.berth.gateway.fs;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.VolumePath;
import dev.berth.gateway.api.Api;
import dev.berth.gateway.api.Call;
import dev.berth.gateway.auth.Authenticator;
import dev.berth.gateway.auth.Caller;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;

/** The file API: finds a request's path and operation. */
public final class FileApi implements Api {
  private static final String ROOT = "/_fs";

  private final Authenticator authenticator;

  public FileApi(Authenticator authenticator) {
    this.authenticator = authenticator;
  }

  @Override
  public Caller authenticate(Request request) {
    refuseOtherSites(request);
    Caller caller = authenticator.bySignatureOrPassword(request);
    if (caller.user().isAnonymous()) {
      throw ErrorCode.ACCESS_DENIED.because("The request carries no credentials.");
    }
    // Links and renames cross buckets, so no policy or ACL could be held to here.
    if (!caller.user().isRoot()) {
      throw new BerthException(Errno.EPERM, "only the root key may use the file API");
    }
    if (caller.proof() == Caller.Proof.V2_HEADER || caller.proof() == Caller.Proof.V2_URL) {
      throw ErrorCode.ACCESS_DENIED.because(
          "Signature Version 2 does not cover this API's parameters. Use version 4.");
    }
    return caller;
  }

  @Override
  public Reply handle(Call call) {
    Request request = call.request();
    if (!(request.rawPath() + "/").startsWith(ROOT + "/")) {
      throw new BerthException(
          Errno.ENOENT, "there is no such route; files are under " + ROOT + "/");
    }
    VolumePath path = FileCall.decodePath(request.rawPath().substring(ROOT.length()));
    // A browser must ask again, and no shared cache may keep what needed a password.
    return FileRoute.select(request)
        .run(new FileCall(call, path))
        .header("Cache-Control", "private, no-cache");
  }

  @Override
  public Reply failure(Request request, BerthException error) {
    return Problems.reply(request, error);
  }

  /** A browser adds the Basic credentials that it remembers even to another site's form. */
  private static void refuseOtherSites(Request request) {
    boolean foreign =
        request
            .header("sec-fetch-site")
            .map(site -> !site.equals("same-origin") && !site.equals("none"))
            .or(
                () ->
                    request
                        .header("origin")
                        .map(origin -> !origin.endsWith("://" + request.header("host").orElse(""))))
            .orElse(false);
    if (foreign && !request.method().equals("GET") && !request.method().equals("HEAD")) {
      throw new BerthException(Errno.EPERM, "a page of another origin may not change files");
    }
  }
}
