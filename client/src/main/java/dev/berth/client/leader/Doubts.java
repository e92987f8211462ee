package dev.berth.client.leader;

import dev.berth.client.inode.Entry;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.prt.format.ObjectId;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * New directories whose commit was given up, so that they may be part of no tree. A caller who
 * still has such an id must not store files under it. Seeing one in a listing clears all its
 * siblings, since they were attached together. Thread-safe.
 */
public final class Doubts {
  private final Set<ObjectId> births = ConcurrentHashMap.newKeySet();

  void add(Set<ObjectId> tables) {
    births.addAll(tables);
  }

  public boolean cover(Request<?> request) {
    return !births.isEmpty()
        && (births.contains(request.directory().birthTable())
            || (request instanceof Request.Rename rename
                && births.contains(rename.target().directory().home().birthTable()))
            || (request instanceof Request.AtKey<?> change
                && births.contains(change.key().reached().home().birthTable())));
  }

  public void clear(Reply reply) {
    if (births.isEmpty()) {
      return;
    }
    if (reply instanceof Reply.Found found) {
      found.entry().ifPresent(this::clear);
    } else if (reply instanceof Reply.Listing listing) {
      listing.items().forEach(item -> clear(item.entry()));
    }
  }

  private void clear(Entry entry) {
    births.remove(entry.id().home().birthTable());
  }
}
