package dev.berth.client.node;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.inode.Inode;
import dev.berth.client.protocol.Asker;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.prt.data.ExtentList;
import dev.berth.prt.data.Holds;
import dev.berth.prt.runtime.Futures;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/** Keeps inodes small, by moving long lists of extents into pages. Thread-safe. */
final class Spills {
  private static final int MAX_ATTEMPTS = 4;

  private final Node node;
  private final Map<Long, CompletableFuture<Void>> underWay = new ConcurrentHashMap<>();

  Spills(Node node) {
    this.node = node;
  }

  /** Completes when a file's list is not being shortened. */
  CompletableFuture<Void> ended(long inodeNumber) {
    return underWay.getOrDefault(inodeNumber, Futures.done());
  }

  /** Holds a writer back until the list is short, unless that is another node's job. */
  CompletableFuture<Void> afterEdit(Inode inode) {
    boolean theirs =
        inode.links() > 0
            && isLong(inode)
            && node.router.isLedElsewhere(node.requests.placeOf(inode.id()).directory());
    return theirs ? Futures.done() : shortenSoon(inode);
  }

  /** Shortens a file's list if it is long. It never fails, since the next edit tries again. */
  CompletableFuture<Void> shortenSoon(Inode inode) {
    if (!isLong(inode)) {
      return Futures.done();
    }
    CompletableFuture<Void> done = new CompletableFuture<>();
    CompletableFuture<Void> other = underWay.putIfAbsent(inode.id().number(), done);
    if (other != null) {
      return other;
    }
    Holds.Hold hold = node.data.holds().take();
    Asker asker = Asker.ROOT.heldBy(hold.writer());
    Futures.whenEnded(
        Futures.done()
            .thenComposeAsync(
                unused -> attempt(inode, asker, MAX_ATTEMPTS), node.scheduler::execute),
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
    return node.data
        .spill(from)
        .thenApply(to -> new Request.Respill(node.requests.placeOf(inode.id()), from, to))
        .thenCompose(
            request ->
                inode.links() > 0 ? send(request, asker) : completedFuture(applyPrivately(request)))
        .thenCompose(now -> attempt(now, asker, attemptsLeft - 1));
  }

  private CompletableFuture<Inode> send(Request.Respill request, Asker asker) {
    return node.requests.send(asker, request, outcome -> {}).thenApply(Reply.Located::inode);
  }

  private Inode applyPrivately(Request.Respill request) {
    return node.openFiles
        .find(request.place().id())
        .orElseThrow(() -> new BerthException(Errno.ESTALE, "the file has been closed"))
        .changePrivately(
            own ->
                own.withExtents(own.regular().content().substitute(request.from(), request.to())));
  }

  private boolean isLong(Inode inode) {
    return node.data.isLong(inode.regular().content().extents());
  }
}
