package dev.berth.gateway.admin;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.berth.client.serving.ClusterStatus;
import dev.berth.gateway.fs.Json;
import dev.berth.gateway.http.Reply;
import java.util.Comparator;

/** The processes that use the volume, with the fields of {@code berth status --json}. */
final class Nodes {
  private Nodes() {}

  static Reply list(VolumeCall call) {
    ClusterStatus status = call.volume().status();
    ObjectNode reply = Json.object().put("manager", status.manager());
    ArrayNode nodes = reply.putArray("nodes");
    status.nodes().stream()
        .sorted(Comparator.comparing(ClusterStatus.Node::address))
        .forEach(node -> nodes.add(describe(node, status)));
    return Json.reply(200, reply);
  }

  private static ObjectNode describe(ClusterStatus.Node node, ClusterStatus status) {
    ObjectNode json = Json.object();
    status.describe(node).forEach(json::putPOJO);
    return json.put("self", node.self());
  }
}
