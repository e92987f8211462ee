package dev.berth.client.leader;

import dev.berth.client.inode.Transition;
import dev.berth.client.protocol.Reply;
import dev.berth.lease.Peer;
import java.util.List;
import java.util.Optional;

/**
 * A reply, and what goes with it.
 *
 * @param uncommitted what it reveals that a crash could still undo. Only a node's own requests are
 *     ever answered before all of that is durable.
 * @param transitions what it changed, if the asker is observing
 * @param promises what must hold for an observer to cache it
 */
public record Outcome(
    Reply reply, List<Token> uncommitted, List<Transition> transitions, List<Promise> promises) {
  /** Returns an outcome that is durable, and must not be cached. */
  public static Outcome settled(Reply reply, List<Transition> transitions) {
    return new Outcome(reply, List.of(), transitions, List.of(Promise.NONE));
  }

  static Outcome elsewhere(Optional<Peer> leader) {
    return settled(new Reply.Elsewhere(leader), List.of());
  }
}
