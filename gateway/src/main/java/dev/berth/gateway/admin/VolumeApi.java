package dev.berth.gateway.admin;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.berth.client.serving.ServedVolume;
import dev.berth.gateway.api.Call;
import dev.berth.gateway.auth.User;
import dev.berth.gateway.fs.FileApi;
import dev.berth.gateway.fs.Json;
import dev.berth.gateway.fs.JsonApi;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** The routes under {@code /_volume}. A test holds {@code openapi.json} to their table. */
public final class VolumeApi extends JsonApi {
  public static final String ROOT = "/_volume";

  /** Every route, and who may use it. */
  public static final List<VolumeRoute> ROUTES =
      List.of(
          VolumeRoute.forAnyKey("GET /_volume", VolumeApi::about),
          VolumeRoute.forRootKey("GET /_volume/nodes", Nodes::list),
          VolumeRoute.forAnyKey("GET /_volume/snapshots prefix limit after", Snapshots::list),
          VolumeRoute.forRootKey("POST /_volume/snapshots name path", Snapshots::create),
          VolumeRoute.forRootKey("DELETE /_volume/snapshots name", Snapshots::delete));

  private final ServedVolume volume;
  private final SnapshotKeeper snapshots;

  public VolumeApi(ServedVolume volume, SnapshotKeeper snapshots, FileApi fileApi) {
    super(fileApi);
    this.volume = volume;
    this.snapshots = snapshots;
  }

  @Override
  public Reply handle(Call call) {
    VolumeRoute route = select(call.request());
    call.request().trace().routed(route.method() + " " + route.path());
    return route.run(new VolumeCall(call, volume, snapshots, fileApi));
  }

  private static VolumeRoute select(Request request) {
    String method = request.method().equals("HEAD") ? "GET" : request.method();
    List<VolumeRoute> here =
        ROUTES.stream().filter(route -> route.path().equals(request.rawPath())).toList();
    if (here.isEmpty()) {
      throw noSuchRoute();
    }
    String methods = here.stream().map(VolumeRoute::method).collect(Collectors.joining(", "));
    return here.stream()
        .filter(route -> route.method().equals(method))
        .findFirst()
        .orElseThrow(
            () ->
                ErrorCode.METHOD_NOT_ALLOWED
                    .because("This route takes the method " + methods + ".")
                    .with(Map.of("Allow", methods.replace("GET", "GET, HEAD"))));
  }

  private static Reply about(VolumeCall call) {
    User user = call.user();
    ObjectNode about =
        Json.object()
            .put("id", call.volume().id())
            .put("readOnly", call.volume().isReadOnly())
            .put("user", user.name())
            .put("root", user.isRoot());
    if (user.isRoot() || user.posix().isPresent()) {
      about.put("uid", Integer.toUnsignedLong(call.call().caller().credentials().uid()));
    }
    return Json.reply(200, about);
  }
}
