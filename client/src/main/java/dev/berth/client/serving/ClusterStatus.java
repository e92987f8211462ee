package dev.berth.client.serving;

import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Who is using a volume.
 *
 * @param manager says to a person who manages the leases
 */
public record ClusterStatus(String manager, List<Node> nodes) {

  /** Tells whether a node is the one that manages the leases. */
  public boolean isManager(Node node) {
    return manager.endsWith(node.description() + " at " + node.address());
  }

  /** Returns what scripts are told of a node, by the fields' names. */
  public Map<String, Object> describe(Node node) {
    Map<String, Object> fields = new LinkedHashMap<>();
    fields.put("id", HexFormat.of().toHexDigits(node.id()));
    fields.put("description", node.description());
    fields.put("address", node.address());
    fields.put("manager", isManager(node));
    fields.put("leases", (long) node.leases());
    fields.put("answers", node.counts().isPresent());
    node.counts()
        .ifPresent(
            counts -> {
              fields.put("local", counts.local());
              fields.put("forwarded", counts.forwarded());
              fields.put("served", counts.served());
            });
    return fields;
  }

  /**
   * One process.
   *
   * @param id a random number that is this process's alone
   * @param leases how many directories it leads
   * @param self whether it is the one that asked
   * @param counts nothing if it did not answer
   */
  public record Node(
      long id,
      String description,
      String address,
      int leases,
      boolean self,
      Optional<Counts> counts) {}

  /**
   * A node's requests since it started.
   *
   * @param local its own that it served itself
   * @param forwarded its own that it sent to other nodes
   * @param served other nodes' that it received
   */
  public record Counts(long local, long forwarded, long served) {}
}
