package dev.berth.client.leader;

import dev.berth.client.protocol.Reply;
import dev.berth.lease.Peer;
import java.util.List;
import java.util.Optional;

/**
 * A reply, and what it reveals that a crash could still undo. Only a node's own requests are ever
 * answered before all of that is durable.
 */
public record Outcome(Reply reply, List<Token> uncommitted) {
  static Outcome elsewhere(Optional<Peer> leader) {
    return new Outcome(new Reply.Elsewhere(leader), List.of());
  }
}
