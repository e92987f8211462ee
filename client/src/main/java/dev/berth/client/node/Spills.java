package dev.berth.client.node;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.inode.Inode;
import dev.berth.client.protocol.Asker;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.prt.data.DataStore;
import dev.berth.prt.data.ExtentList;
import dev.berth.prt.data.Holds;
import dev.berth.prt.runtime.Futures;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/** Keeps inodes small, by moving long lists of extents into pages. Thread-safe. */
final class Spills {
  private static final int MAX_ATTEMPTS = 4;

  private final DataStore data;
  private final Requests requests;
  private final OpenFiles openFiles;
  private final Map<Long, CompletableFuture<Void>> underWay = new ConcurrentHashMap<>();

  Spills(DataStore data, Requests requests, OpenFiles openFiles) {
    this.openFiles = openFiles;
    this.data = data;
    this.requests = requests;
  }

  /** Completes when a file's list is not being shortened. An edit before then would undo that. */
  CompletableFuture<Void> ended(long inodeNumber) {
    return underWay.getOrDefault(inodeNumber, Futures.done());
  }

  /** Shortens a file's list if it is long. It never fails, since the next edit tries again. */
  CompletableFuture<Void> shorten(Inode inode) {
    if (!isLong(inode)) {
      return Futures.done();
    }
    CompletableFuture<Void> done = new CompletableFuture<>();
    CompletableFuture<Void> other = underWay.putIfAbsent(inode.id().number(), done);
    if (other != null) {
      return other;
    }
    Holds.Hold hold = data.holds().take();
    Futures.whenEnded(
        Futures.start(() -> attempt(inode, Asker.ROOT.heldBy(hold.writer()), MAX_ATTEMPTS)),
        () -> {
          hold.close();
          underWay.remove(inode.id().number());
          done.complete(null);
        });
    return done;
  }

  private CompletableFuture<Void> attempt(Inode inode, Asker asker, int attemptsLeft) {
    if (attemptsLeft == 0 || !isLong(inode)) {
      return Futures.done();
    }
    ExtentList from = inode.regular().content();
    return data.spill(from)
        .thenApply(to -> new Request.Respill(requests.placeOf(inode.id()), from, to))
        .thenCompose(
            request ->
                inode.links() > 0 ? send(request, asker) : completedFuture(applyPrivately(request)))
        .thenCompose(now -> attempt(now, asker, attemptsLeft - 1));
  }

  private CompletableFuture<Inode> send(Request.Respill request, Asker asker) {
    return requests.send(asker, request, outcome -> {}).thenApply(Reply.Located::inode);
  }

  private Inode applyPrivately(Request.Respill request) {
    return openFiles
        .find(request.place().id())
        .orElseThrow(() -> new BerthException(Errno.ESTALE, "the file has been closed"))
        .changePrivately(
            own ->
                own.regular().content().equals(request.from())
                    ? own.withExtents(request.to())
                    : own);
  }

  private boolean isLong(Inode inode) {
    return data.isLong(inode.regular().content().extents());
  }
}
