package dev.berth.gateway.monitor;

import dev.berth.gateway.api.Call;
import dev.berth.gateway.fs.FileApi;
import dev.berth.gateway.fs.JsonApi;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import java.util.Map;
import java.util.Set;

/** Metrics on the gateway's own port. Any key will do, since they name no file, bucket or user. */
public final class MetricsApi extends JsonApi {
  private final Monitor monitor;

  public MetricsApi(Monitor monitor, FileApi fileApi) {
    super(fileApi);
    this.monitor = monitor;
  }

  @Override
  public Reply handle(Call call) {
    Request request = call.request();
    if (!request.rawPath().equals(Monitor.METRICS)) {
      throw noSuchRoute();
    }
    if (!Set.of("GET", "HEAD").contains(request.method())) {
      throw ErrorCode.METHOD_NOT_ALLOWED
          .because("Metrics can only be read.")
          .with(Map.of("Allow", "GET, HEAD"));
    }
    request.trace().routed("metrics");
    return monitor.metrics();
  }
}
