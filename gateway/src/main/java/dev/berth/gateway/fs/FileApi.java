package dev.berth.gateway.fs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.VolumePath;
import dev.berth.gateway.api.Api;
import dev.berth.gateway.api.Call;
import dev.berth.gateway.api.Views;
import dev.berth.gateway.auth.Authenticator;
import dev.berth.gateway.auth.Caller;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Percent;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Clock;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Semaphore;

/** The file API: finds who sent a request, and which operation it is. */
public final class FileApi implements Api {
  public static final String ROOT = "/_fs";
  private static final int READ = 4;

  /** What the requests of one server share. */
  record Shared(Clock clock, Tars tars, Semaphore walks) {}

  private final Authenticator authenticator;
  private final Shared shared;

  public FileApi(Authenticator authenticator, TarCodec codec, Clock clock) {
    this.authenticator = authenticator;
    this.shared = new Shared(clock, new Tars(codec), new Semaphore(Usage.MAX_WALKS));
  }

  /** Returns the API's OpenAPI document. */
  public static String description() {
    try (InputStream json = requireNonNull(FileApi.class.getResourceAsStream("openapi.json"))) {
      return new String(json.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Tells whether a path leads to a directory that a caller may list. */
  public boolean mayList(Call call, VolumePath path) {
    try {
      Place place = new FileCall(call, path.toBytes(), shared).follow();
      return Reads.toList(place).allows(READ);
    } catch (BerthException e) {
      if (!Set.of(Errno.EACCES, Errno.ENOENT, Errno.ESTALE, Errno.ENOTDIR, Errno.ELOOP)
          .contains(e.errno())) {
        throw e;
      }
      return false;
    }
  }

  /** No shared cache may keep what needed a password, and no other site may embed it. */
  @Override
  public Map<String, String> commonHeaders(Request request, Views views) {
    return Map.of(
        "Cache-Control", "private, no-cache", "Cross-Origin-Resource-Policy", "same-origin");
  }

  @Override
  public Caller authenticate(Request request) {
    OtherSites.refuse(request);
    Caller caller = authenticator.bySignatureOrPassword(request);
    if (caller.user().isAnonymous()) {
      throw ErrorCode.ACCESS_DENIED.because("The request carries no credentials.");
    }
    if (caller.proof() == Caller.Proof.V2_HEADER || caller.proof() == Caller.Proof.V2_URL) {
      throw ErrorCode.ACCESS_DENIED.because(
          "Signature Version 2 does not cover this API's parameters. Use version 4.");
    }
    return caller;
  }

  @Override
  public Reply handle(Call call) {
    FileRoute route = FileRoutes.select(call.request());
    Bytes path = Percent.decode(call.request().rawPath().substring(ROOT.length()));
    FileCall fileCall = new FileCall(call, path, shared);
    try {
      return route.run(fileCall);
    } catch (BerthException e) {
      // The subclasses are about the request, or name their own files.
      throw e.getClass() == BerthException.class ? e.about(path) : e;
    }
  }

  @Override
  public Reply failure(Request request, BerthException error) {
    return Problems.reply(request, error);
  }
}
