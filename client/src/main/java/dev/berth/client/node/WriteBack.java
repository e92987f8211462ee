package dev.berth.client.node;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.Errno;
import dev.berth.client.Credentials;
import dev.berth.client.inode.Body;
import dev.berth.client.inode.Edit;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.protocol.Place;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.prt.data.WriteBuffer;
import dev.berth.prt.runtime.Failures;
import dev.berth.prt.runtime.Futures;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.UnaryOperator;

/**
 * One open file's writes on their way to its leader, shared by all its handles. Thread-safe; no
 * method waits.
 *
 * <p>Writes collect in a buffer, leave it as edits, and are sent one edit at a time. An edit that
 * cannot be sent stays, and the next flush tries again or reports why. Once the file is removed,
 * edits apply to a private copy of its inode.
 */
final class WriteBack {
  private final Node node;
  private final InodeId id;

  /** Guarded by {@link OpenFiles}. */
  int handles;

  // Guarded by this.
  private final FileLoan loan;
  private final WriteBuffer buffer;
  private final Deque<Edit> unsent = new ArrayDeque<>();
  private CompletableFuture<Void> sending = Futures.done();
  private Instant lastWrite = Instant.EPOCH;
  private boolean unprivileged;
  private Inode latest;

  WriteBack(Node node, Inode inode) {
    this.node = node;
    this.id = inode.id();
    this.buffer = node.data.newBuffer();
    this.loan = new FileLoan(node.scheduler);
    this.latest = inode;
  }

  long number() {
    return id.number();
  }

  Place place() {
    return node.requests.placeOf(id);
  }

  /** Buffers some of the bytes, and returns how many. */
  synchronized int write(Credentials caller, long position, byte[] bytes, int offset, int length) {
    lastWrite = node.scheduler.now();
    unprivileged |= !caller.isRoot();
    int count = buffer.write(position, bytes, offset, length);
    if (buffer.isFull() || !mayBuffer()) {
      drain(false);
    }
    return count;
  }

  synchronized void truncate(Credentials caller, long size) {
    drain(false);
    unsent.addLast(new Edit(List.of(), Optional.of(size), node.scheduler.now(), !caller.isRoot()));
  }

  synchronized boolean hasUnsent() {
    return !unsent.isEmpty();
  }

  synchronized boolean isClean() {
    return unsent.isEmpty() && buffer.isEmpty();
  }

  /** Sends all writes so far. If {@code urgent}, a commit follows, so a small file goes inline. */
  CompletableFuture<Void> flush(boolean urgent) {
    CompletableFuture<Void> before;
    CompletableFuture<Void> sent = new CompletableFuture<>();
    synchronized (this) {
      drain(urgent);
      if (unsent.isEmpty()) {
        return Futures.done();
      }
      before = sending;
      sending = sent;
    }
    Futures.whenEnded(before, () -> Futures.pipe(Futures.repeat(this::sendNext), sent));
    return sent;
  }

  /** Returns the inode as its leader has it, or the private copy. */
  CompletableFuture<Inode> fetch() {
    synchronized (this) {
      Optional<Inode> cached = loan.cached();
      if (cached.isPresent()) {
        return completedFuture(cached.get());
      }
    }
    return borrow(false);
  }

  /**
   * Asks for the right to buffer writes, unless it has it. Without it, each write is sent at once.
   */
  CompletableFuture<?> borrowToWrite() {
    return mayBuffer() ? Futures.done() : borrow(true);
  }

  /** Gives back what the leader has lent, and sends it all writes. */
  CompletableFuture<Void> recall() {
    synchronized (this) {
      loan.giveBack();
    }
    return flush(false);
  }

  private synchronized boolean mayBuffer() {
    return latest.links() == 0 || loan.mayBuffer(node.openFiles.writeBackDelay().multipliedBy(2));
  }

  private CompletableFuture<Inode> borrow(boolean toWrite) {
    FileLoan.Asked asked;
    synchronized (this) {
      asked = loan.ask();
    }
    CompletableFuture<Reply.Located> file =
        node.requests
            .send(Credentials.ROOT, new Request.Borrow(place(), toWrite), uncommitted -> {})
            .thenApply(
                lent -> {
                  synchronized (this) {
                    loan.take(asked, lent, toWrite);
                  }
                  return lent.file();
                });
    return orPrivately(file, UnaryOperator.identity());
  }

  synchronized void saw(Inode inode) {
    if (latest.links() > 0 && inode.contentVersion() >= latest.contentVersion()) {
      latest = inode;
    }
  }

  private void drain(boolean inline) {
    if (!buffer.isEmpty()) {
      unsent.addLast(
          new Edit(
              inline ? buffer.drainInline() : buffer.drain(),
              Optional.empty(),
              lastWrite,
              unprivileged));
      unprivileged = false;
    }
  }

  private CompletableFuture<Boolean> sendNext() {
    Edit edit;
    synchronized (this) {
      edit = unsent.peekFirst();
    }
    if (edit == null) {
      return completedFuture(false);
    }
    return ask(new Request.Write(place(), edit), edit::applyTo)
        .thenCompose(
            inode -> {
              synchronized (this) {
                unsent.removeFirst();
              }
              return spillIfLong(inode);
            })
        .thenApply(unused -> true);
  }

  private CompletableFuture<Inode> spillIfLong(Inode inode) {
    Body.Regular file = inode.regular();
    if (!node.data.isLong(file.content().extents())) {
      return completedFuture(inode);
    }
    return node.data
        .spill(file.content())
        .thenCompose(
            spilled ->
                ask(
                    new Request.Respill(place(), file.version(), spilled),
                    own -> own.withExtents(spilled)));
  }

  private CompletableFuture<Inode> ask(
      Request<Reply.Located> request, UnaryOperator<Inode> ifRemoved) {
    return orPrivately(node.requests.send(Credentials.ROOT, request, uncommitted -> {}), ifRemoved);
  }

  private CompletableFuture<Inode> orPrivately(
      CompletableFuture<Reply.Located> reply, UnaryOperator<Inode> ifRemoved) {
    return reply
        .thenApply(
            located -> {
              saw(located.inode());
              return located.inode();
            })
        .exceptionallyCompose(
            failure ->
                Failures.is(failure, Errno.ESTALE)
                    ? completedFuture(changePrivately(ifRemoved))
                    : failedFuture(failure));
  }

  private synchronized Inode changePrivately(UnaryOperator<Inode> change) {
    latest = change.apply(latest.withLinks(0));
    return latest;
  }
}
