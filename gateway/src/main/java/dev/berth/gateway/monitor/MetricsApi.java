package dev.berth.gateway.monitor;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.gateway.api.Api;
import dev.berth.gateway.api.Call;
import dev.berth.gateway.api.Views;
import dev.berth.gateway.auth.Caller;
import dev.berth.gateway.fs.FileApi;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import java.util.Map;
import java.util.Set;

/**
 * Metrics on the gateway's own port. Any key will do, since they name no file, bucket or user. Keys
 * and errors are as in the file API.
 */
public final class MetricsApi implements Api {
  private final Monitor monitor;
  private final FileApi fileApi;

  public MetricsApi(Monitor monitor, FileApi fileApi) {
    this.monitor = monitor;
    this.fileApi = fileApi;
  }

  @Override
  public Map<String, String> commonHeaders(Request request, Views views) {
    return fileApi.commonHeaders(request, views);
  }

  @Override
  public Caller authenticate(Request request) {
    return fileApi.authenticate(request);
  }

  @Override
  public Reply handle(Call call) {
    Request request = call.request();
    if (!request.rawPath().equals(Monitor.METRICS)) {
      throw new BerthException(Errno.ENOENT, "there is no such route; /_openapi.json lists them");
    }
    if (!Set.of("GET", "HEAD").contains(request.method())) {
      throw ErrorCode.METHOD_NOT_ALLOWED
          .because("Metrics can only be read.")
          .with(Map.of("Allow", "GET, HEAD"));
    }
    request.trace().routed("metrics");
    return monitor.metrics();
  }

  @Override
  public Reply failure(Request request, BerthException error) {
    return fileApi.failure(request, error);
  }
}
