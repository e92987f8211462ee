package dev.berth.client.node;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Expect;
import dev.berth.client.Stat;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.protocol.Place;
import dev.berth.prt.runtime.Failures;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Gets the inodes of entries, wherever they are kept, and with all buffered writes in them. */
record Stats(Node node, Session session) {
  Stat of(Inode inode) {
    node.openFiles.saw(inode);
    return session.stat(inode);
  }

  /** Sends the buffered writes of a file that is expected to be unchanged, since they change it. */
  Expect settled(Expect expect) {
    if (expect instanceof Expect.Unchanged seen) {
      node.openFiles.flush(seen.number());
    }
    return expect;
  }

  /** Returns an entry's stat, or nothing if its file has just been removed. */
  Optional<Stat> ofEntry(Entry entry, InodeId directory, Bytes segment) {
    return node.scheduler.await(start(entry, directory, segment));
  }

  /** Starts {@link #ofEntry}, so that several can be under way. */
  CompletableFuture<Optional<Stat>> start(Entry entry, InodeId directory, Bytes segment) {
    Place place = Place.of(entry, node.requests.holderOf(directory, segment));
    boolean isOpen = node.openFiles.flush(entry.id().number());
    if (entry instanceof Entry.Embedded embedded && !isOpen) {
      node.requests.saw(place);
      return completedFuture(Optional.of(of(embedded.inode())));
    }
    return session
        .inode(place)
        .thenApply(inode -> Optional.of(of(inode)))
        .exceptionallyCompose(
            failure -> {
              if (!Failures.is(failure, Errno.ESTALE)) {
                return failedFuture(failure);
              }
              session.requireChangeable();
              return completedFuture(Optional.empty());
            });
  }
}
