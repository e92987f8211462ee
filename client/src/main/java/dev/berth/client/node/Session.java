package dev.berth.client.node;

import dev.berth.client.Credentials;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Futures;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * One caller's requests, and what they have changed or seen that is not yet durable. Thread-safe.
 */
final class Session {
  /** A session that has not synced for this many directories does so, to forget them. */
  private static final int MAX_TRACKED = 1 << 16;

  private final Node node;
  private final Credentials caller;

  // Guarded by this.
  private final Map<DirectoryId, Request.Commit> uncommitted = new LinkedHashMap<>();

  Session(Node node, Credentials caller) {
    this.node = node;
    this.caller = caller;
  }

  Credentials caller() {
    return caller;
  }

  <R extends Reply> R call(Request<R> request) {
    R reply = node.scheduler.await(send(request));
    if (tracked() > MAX_TRACKED) {
      sync();
    }
    return reply;
  }

  <R extends Reply> CompletableFuture<R> send(Request<R> request) {
    return node.requests.send(caller, request, this::track);
  }

  void sync() {
    List<Request.Commit> due;
    synchronized (this) {
      due = List.copyOf(uncommitted.values());
    }
    node.scheduler.await(Futures.all(due.stream().map(this::send).toList()));
    synchronized (this) {
      due.forEach(commit -> uncommitted.remove(commit.directory(), commit));
    }
  }

  private synchronized int tracked() {
    return uncommitted.size();
  }

  private synchronized void track(List<Request.Commit> commits) {
    for (Request.Commit commit : commits) {
      uncommitted.merge(
          commit.directory(), commit, (old, fresh) -> old.stamp() > fresh.stamp() ? old : fresh);
    }
  }
}
