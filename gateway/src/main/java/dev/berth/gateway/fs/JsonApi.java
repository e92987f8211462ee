package dev.berth.gateway.fs;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.gateway.api.Api;
import dev.berth.gateway.api.Views;
import dev.berth.gateway.auth.Caller;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import java.util.Map;

/** Routes beside the file API that take the same keys, and write their errors as it does. */
public abstract class JsonApi implements Api {
  protected final FileApi fileApi;

  protected JsonApi(FileApi fileApi) {
    this.fileApi = fileApi;
  }

  @Override
  public final Map<String, String> commonHeaders(Request request, Views views) {
    return fileApi.commonHeaders(request, views);
  }

  @Override
  public final Caller authenticate(Request request) {
    return fileApi.authenticate(request);
  }

  @Override
  public final Reply failure(Request request, BerthException error) {
    return fileApi.failure(request, error);
  }

  protected static BerthException noSuchRoute() {
    return new BerthException(Errno.ENOENT, "there is no such route; /_openapi.json lists them");
  }
}
