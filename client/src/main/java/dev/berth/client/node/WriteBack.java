package dev.berth.client.node;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Credentials;
import dev.berth.client.WriteMode;
import dev.berth.client.inode.Edit;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.Standing;
import dev.berth.client.leader.Token;
import dev.berth.client.protocol.Asker;
import dev.berth.client.protocol.Place;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.client.protocol.Right;
import dev.berth.prt.data.Extent;
import dev.berth.prt.data.WriteBuffer;
import dev.berth.prt.runtime.Failures;
import dev.berth.prt.runtime.Futures;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * One open file's writes on their way to its leader, shared by all its handles. Thread-safe; no
 * method waits.
 *
 * <p>Writes collect in a buffer, leave it as edits, and are sent one batch at a time. A buffered
 * edit that cannot be sent stays, and the next flush tries again or reports why. Any other that
 * fails is dropped, and each handle hears of that once. Once the file is removed, edits apply to a
 * private copy of its inode.
 */
final class WriteBack {
  /** A writer in a relaxed mode waits only when this many edits do. */
  private static final int MAX_UNSENT = 32;

  private static final List<Errno> REFUSALS =
      List.of(Errno.ECANCELED, Errno.EPERM, Errno.EDQUOT, Errno.EBADMSG);

  private final Node node;
  final InodeId id;
  final FileLocks locks;

  /** Whether any handle has changed it. */
  volatile boolean written;

  /** Guarded by {@link OpenFiles}. */
  int handles;

  // Guarded by this.
  private final FileLoan loan;
  private final WriteBuffer buffer;
  private final Outbox unsent = new Outbox();
  private CompletableFuture<Void> sending = Futures.done();
  private Instant lastWrite = Instant.EPOCH;
  private boolean unprivileged;
  private Outbox.Promised promised = Outbox.Promised.NOTHING;

  private Inode latest;
  private List<Token> uncommitted = List.of();
  private Optional<BerthException> dropped = Optional.empty();

  WriteBack(Node node, Inode inode) {
    this.node = node;
    this.id = inode.id();
    this.buffer = node.data.newBuffer();
    this.loan = new FileLoan(node.scheduler);
    this.locks = new FileLocks(node, id.number());
    this.latest = inode;
  }

  long number() {
    return id.number();
  }

  Place place() {
    return node.requests.placeOf(id);
  }

  /**
   * Buffers some of the bytes, and returns how many. The caller must then heed {@link #mustFlush}.
   */
  synchronized int write(Credentials caller, long position, byte[] bytes, int offset, int length) {
    return write(caller, mayPromise(), position, bytes, offset, length);
  }

  /** Buffers all the bytes at the end of the file, if nobody else can move that meanwhile. */
  synchronized boolean append(Credentials caller, byte[] bytes, int offset, int length) {
    if (latest.links() == 0 || !mayBuffer(Right.WRITE)) {
      return false;
    }
    long end = Math.max(unsent.sizeAfter(loan.size()), buffer.end());
    Edit.checkGrowth(end, length);
    for (int done = 0; done < length; ) {
      done +=
          write(caller, Outbox.Promised.ORDERED, end + done, bytes, offset + done, length - done);
    }
    return true;
  }

  private int write(
      Credentials caller,
      Outbox.Promised promise,
      long position,
      byte[] bytes,
      int offset,
      int length) {
    lastWrite = node.scheduler.now();
    unprivileged |= !caller.isRoot();

    promised = promise.compareTo(promised) > 0 ? promise : promised;
    int count = buffer.write(position, bytes, offset, length);
    if (buffer.isFull() || promise == Outbox.Promised.NOTHING) {
      drain(false);
    }
    return count;
  }

  synchronized void truncate(Credentials caller, long size) {
    drain(false);
    unsent.add(
        new Outbox.Unsent(
            new Edit(new Edit.Resize(size, true), node.scheduler.now(), !caller.isRoot()),
            Outbox.Promised.NOTHING,
            0));
  }

  synchronized List<Extent> extents() {
    return Stream.concat(latest.regular().content().extents().stream(), unsent.extents())
        .filter(extent -> !extent.isInline())
        .toList();
  }

  /** Returns whether a writer must wait for a flush, before it may say that its write is done. */
  synchronized boolean mustFlush() {
    return !unsent.isEmpty()
        && (!mayBuffer(Right.SHARE) || unsent.size() >= MAX_UNSENT || unsent.hasWaiter());
  }

  /** Starts to send what has left the buffer. A failure is met again by the next flush. */
  void sendAhead() {
    synchronized (this) {
      if (!sending.isDone()) {
        return;
      }
    }
    var unused = sendUnsent();
  }

  /** Returns the inode, if its bytes are known never to change again. */
  synchronized Optional<Inode> laminated() {
    return Optional.of(latest).filter(inode -> inode.standing().is(Standing.LAMINATED));
  }

  synchronized boolean isClean() {
    return unsent.isEmpty() && buffer.isEmpty() && locks.isIdle();
  }

  /** Returns what must be committed for all that was last written or read to be durable. */
  synchronized List<Token> uncommitted() {
    return uncommitted;
  }

  /** Returns why writes were last dropped, if any ever were. Each time has an error of its own. */
  synchronized Optional<BerthException> dropped() {
    return dropped;
  }

  /** Sends all writes so far. If {@code urgent}, a commit follows, so a small file goes inline. */
  CompletableFuture<Void> flush(boolean urgent) {
    drain(urgent);
    return sendUnsent();
  }

  private CompletableFuture<Void> sendUnsent() {
    CompletableFuture<Void> before;
    CompletableFuture<Void> sent = new CompletableFuture<>();
    synchronized (this) {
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
    Optional<Inode> cached;
    synchronized (this) {
      boolean ownViewWillDo =
          node.writeMode == WriteMode.READ_AFTER_LAMINATE && loan.has(Right.SHARE, Duration.ZERO);
      cached = ownViewWillDo ? Optional.of(latest) : loan.cached();
    }
    return cached.isPresent() ? completedFuture(cached.get()) : borrow(Right.READ);
  }

  /**
   * Asks for the right to buffer writes, unless it has it. Without it, each write is sent at once.
   */
  CompletableFuture<?> borrowToWrite() {
    if (node.writeMode == WriteMode.READ_AFTER_WRITE) {
      return borrowAlone();
    }
    return mayBuffer(Right.WRITE) || isPointless(Right.SHARE)
        ? Futures.done()
        : borrow(Right.SHARE);
  }

  /** Like {@link #borrowToWrite}, for the sole right, which an append needs in any mode. */
  CompletableFuture<?> borrowAlone() {
    return isPointless(Right.WRITE)
        ? Futures.done()
        : flush(false).thenCompose(unused -> borrow(Right.WRITE));
  }

  private synchronized boolean isPointless(Right right) {
    return mayBuffer(right)
        || loan.wasRefused(right, node.openFiles.writeBackDelay().dividedBy(10));
  }

  /** Gives a right back, and sends the writes that were buffered under it. */
  CompletableFuture<Void> recall(Right right) {
    synchronized (this) {
      loan.giveBack(right);
    }
    // The recall of a right to read may be on behalf of one of those very writes.
    return right == Right.READ ? Futures.done() : flush(false);
  }

  synchronized void saw(Inode inode) {
    if (latest.links() > 0 && !inode.times().changed().isBefore(latest.times().changed())) {
      latest = inode;
    }
  }

  private Outbox.Promised mayPromise() {
    if (mayBuffer(Right.WRITE)) {
      return Outbox.Promised.ORDERED;
    }
    return mayBuffer(Right.SHARE) ? Outbox.Promised.DONE : Outbox.Promised.NOTHING;
  }

  /** A write that a cut found in a buffer would be missing from a moment that it came before. */
  private synchronized boolean mayBuffer(Right right) {
    return (latest.links() == 0 && right == Right.WRITE)
        || (loan.has(right, node.openFiles.writeBackDelay().multipliedBy(2))
            && !node.host.incarnation.cuts().known().isOpen());
  }

  private CompletableFuture<Inode> borrow(Right right) {
    FileLoan.Asked asked;
    synchronized (this) {
      asked = loan.ask(right);
    }
    CompletableFuture<Reply.Located> file =
        send(Asker.ROOT, new Request.Borrow(place(), right))
            .thenApply(
                lent -> {
                  synchronized (this) {
                    loan.take(asked, lent);
                  }
                  return lent.file();
                });
    return orPrivately(file, UnaryOperator.identity());
  }

  /** Another node commits a write before it answers, so there too a pack would be one more wait. */
  private synchronized void drain(boolean urgent) {
    if (!buffer.isEmpty()) {
      boolean inline = urgent || node.router.isLedElsewhere(place().directory());
      long holder = node.host.incarnation.number();
      unsent.add(
          new Outbox.Unsent(
              new Edit(
                  new Edit.Overlay(inline ? buffer.drainInline() : buffer.drain()),
                  lastWrite,
                  unprivileged),
              promised,
              holder));
      unprivileged = false;
      promised = Outbox.Promised.NOTHING;
    }
  }

  private CompletableFuture<Boolean> sendNext() {
    Request.Write write;
    Outbox.Unsent next;
    long holder;
    synchronized (this) {
      if (unsent.isEmpty()) {
        return completedFuture(false);
      }
      next = unsent.batch();
      holder = next.edit().namesPacks() ? next.holder() : 0;
      write =
          new Request.Write(
              place(),
              next.edit(),
              Optional.of(loan.version())
                  .filter(version -> next.promised() == Outbox.Promised.ORDERED));
    }
    return orPrivately(
            send(Asker.ROOT.heldBy(holder), write),
            own -> write.edit().applyTo(own, node.uniqueNumber()))
        .handle(
            (inode, failure) ->
                failure == null ? Optional.of(sent(inode)) : drop(failure, next.promised(), holder))
        .thenCompose(inode -> inode.map(node.spills::afterEdit).orElse(Futures.done()))
        .thenApply(unused -> true);
  }

  private synchronized Inode sent(Inode inode) {
    unsent.removeFirst();
    loan.wrote(inode);
    // Whatever the clocks that dated it, this is the one with this node's writes.
    latest = latest.links() > 0 ? inode : latest;
    return inode;
  }

  /**
   * Keeps the first edit and throws its failure, or else drops it. One that was not buffered has no
   * basis, so sending it again later could undo what others have written since.
   */
  private synchronized Optional<Inode> drop(
      Throwable failure, Outbox.Promised promise, long holder) {
    boolean hopeless =
        (holder != 0 && !node.host.incarnation.is(holder))
            || REFUSALS.stream().anyMatch(errno -> Failures.is(failure, errno));
    if (!hopeless && promise != Outbox.Promised.NOTHING) {
      throw new CompletionException(Futures.cause(failure));
    }
    unsent.removeFirst();
    loan.giveBack(Right.WRITE);
    loan.giveBack(Right.SHARE);
    if (promise == Outbox.Promised.NOTHING
        && (Failures.is(failure, Errno.EPERM) || Failures.is(failure, Errno.EDQUOT))) {
      // Its writer is still waiting, and nothing has been lost.
      dropped = Optional.of((BerthException) Futures.cause(failure));
      return Optional.empty();
    }
    Errno errno =
        Stream.of(Errno.ENOSPC, Errno.EDQUOT)
            .filter(full -> Failures.is(failure, full))
            .findFirst()
            .orElse(Errno.EIO);
    String message = "writes may be lost: " + Futures.cause(failure).getMessage();
    dropped = Optional.of(new BerthException(errno, message, failure));
    node.openFiles.dropped(number(), dropped.get());
    return Optional.empty();
  }

  private <R extends Reply> CompletableFuture<R> send(Asker asker, Request<R> request) {
    return node.requests.send(
        asker,
        request,
        outcome -> {
          List<Token> tokens = outcome.uncommitted();
          synchronized (this) {
            uncommitted =
                tokens.isEmpty() && uncommitted.stream().noneMatch(Token::isFinal)
                    ? uncommitted
                    : tokens;
          }
        });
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

  /** Changes the private copy of a file that has been removed, and returns it. */
  synchronized Inode changePrivately(UnaryOperator<Inode> change) {
    latest = change.apply(latest.withLinks(0));
    return latest;
  }
}
