package dev.berth.client.node;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.ContentWriter;
import dev.berth.client.Credentials;
import dev.berth.client.Expect;
import dev.berth.client.FileEdit;
import dev.berth.client.FileLock;
import dev.berth.client.OpenFile;
import dev.berth.client.Stat;
import dev.berth.client.VolumeOptions;
import dev.berth.client.WriteMode;
import dev.berth.client.inode.Body;
import dev.berth.client.inode.Edit;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.Permissions;
import dev.berth.client.protocol.Asker;
import dev.berth.client.protocol.Request;
import dev.berth.prt.data.ExtentStream;
import dev.berth.prt.runtime.Failures;
import dev.berth.prt.runtime.Futures;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** One handle on an open file. */
final class NodeOpenFile implements OpenFile {
  /** A longer append would take the buffers past their budget. */
  private static final int MAX_BUFFERED_APPEND_BYTES = 1 << 20;

  /** A stream that stopped where a sequential reader will go on. */
  private record Parked(ExtentStream stream, long contentVersion) {}

  private final Node node;
  private final Session view;
  private final Credentials caller;
  private final Access access;
  private final WriteBack file;
  private final AtomicReference<@Nullable Parked> parked = new AtomicReference<>();
  private final AtomicBoolean closed = new AtomicBoolean();
  private final AtomicLong lossesSeen;
  private final long lockLossesAtOpen;
  private final AtomicReference<Optional<BerthException>> dropSeen;

  NodeOpenFile(Node node, Session view, Inode inode, Access access) {
    inode.regular();
    Permissions.require(
        view.caller(),
        inode,
        (access == Access.WRITE ? 0 : Permissions.READ)
            | (access == Access.READ ? 0 : Permissions.WRITE));
    if (access != Access.READ) {
      inode.standing().requireWritable(node.scheduler.now());
      node.becomeWriter();
    }
    this.node = node;
    this.view = view;
    this.caller = view.caller();
    this.access = access;
    this.file = node.openFiles.retain(node, inode);
    // As on Linux, a loss that nobody has heard of is reported even to a handle opened after it.
    this.lossesSeen = new AtomicLong(node.leader.reportedLosses());
    this.lockLossesAtOpen = file.locks.losses();
    this.dropSeen = new AtomicReference<>(file.dropped());
  }

  @Override
  public Stat stat() {
    requireOpen();
    return view.stat(current());
  }

  @Override
  public int read(long position, byte[] bytes, int offset, int length) {
    requireOpenUnless(Access.WRITE);
    Edit.checkRange(position, length);
    for (Body.Regular body = file.laminated().orElseGet(this::current).regular(); ; ) {
      try {
        return read(body, position, bytes, offset, length);
      } catch (BerthException e) {
        // The bytes may have been overwritten, and collected, since the inode was fetched.
        Body.Regular missed = body;
        body = e.errno() == Errno.ESTALE ? current().regular() : missed;
        if (body.equals(missed)) {
          throw e;
        }
      }
    }
  }

  private int read(Body.Regular body, long position, byte[] bytes, int offset, int length) {
    if (position >= body.size()) {
      return 0;
    }
    Parked last = parked.getAndSet(null);
    ExtentStream stream =
        last != null
                && last.contentVersion() == body.version()
                && last.stream().position() == position
            ? last.stream()
            : new ExtentStream(node.data, body.content(), position, body.size(), length - 1);
    int count = stream.read(bytes, offset, length);
    parked.set(new Parked(stream, body.version()));
    return count;
  }

  @Override
  public void write(long position, byte[] bytes, int offset, int length) {
    requireOpenUnless(Access.READ);
    Objects.checkFromIndexSize(offset, length, bytes.length);
    Edit.checkGrowth(position, length);
    for (int done = 0; done < length; ) {
      node.scheduler.await(node.data.packs().room());
      node.scheduler.await(file.borrowToWrite());
      done += file.write(caller, position + done, bytes, offset + done, length - done);
      wrote();
    }
  }

  @Override
  public void append(byte[] bytes, int offset, int length) {
    requireOpenUnless(Access.READ);
    Objects.checkFromIndexSize(offset, length, bytes.length);
    node.scheduler.await(node.data.packs().room());
    node.scheduler.await(file.borrowAlone());
    if (length <= MAX_BUFFERED_APPEND_BYTES && file.append(caller, bytes, offset, length)) {
      wrote();
    } else if (length > 0) {
      Session vetted = new Session(node, Asker.of(caller.asVetted()));
      try (ContentWriter writer = new NodeContentWriter(node, ContentWriter.Urgency.BULK)) {
        writer.write(bytes, offset, length);
        new ById(node, vetted)
            .edit(file.id.toFileId(), new FileEdit.Append(writer.content()), Expect.ANY);
      }
      file.written = true;
    }
  }

  private void wrote() {
    file.written = true;
    node.openFiles.flushLater();
    if (file.mustFlush()) {
      flush(false);
    } else {
      file.sendAhead();
    }
    reportDropped();
  }

  @Override
  public void truncate(long size) {
    requireOpenUnless(Access.READ);
    Edit.checkGrowth(0, size);
    node.scheduler.await(file.borrowToWrite());
    file.truncate(caller, size);

    flush(false);
  }

  /** Writes are sent first, so that the next holder finds them even if this node dies. */
  @Override
  public Optional<FileLock> tryLock(FileLock lock) {
    requireOpen();
    if (lock.mode() != FileLock.Mode.NONE) {
      requireLocksIntact();
      if (node.readOnly) {
        throw Host.readOnly();
      }
    }
    node.scheduler.await(Futures.ended(file.flush(false)));
    return node.scheduler.await(file.locks.set(lock));
  }

  @Override
  public Optional<FileLock> testLock(FileLock lock) {
    requireOpen();
    return node.scheduler.await(file.locks.test(lock));
  }

  @Override
  public void flush() {
    requireOpen();
    flushIfVisible();
  }

  private void flushIfVisible() {
    if (node.writeMode == WriteMode.READ_AFTER_LAMINATE) {
      reportDropped();
    } else {
      flush(false);
    }
  }

  /** Reading the inode finds out whether it has changes that must be committed. */
  @Override
  public void sync() {
    requireOpen();
    flush(true);
    Session session = new Session(node, Asker.ROOT);
    CompletableFuture<Void> read =
        session.send(new Request.GetInode(file.place())).thenAccept(located -> {});
    node.scheduler.await(
        read.exceptionallyCompose(
            failure -> Failures.is(failure, Errno.ESTALE) ? Futures.done() : read));
    CompletableFuture<Void> path = node.leader.commitMoves();
    session.sync();
    node.scheduler.await(path.thenCompose(unused -> node.leader.ready()));
    node.leader.reportLosses(lossesSeen);
  }

  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      try {
        flushIfVisible();
      } finally {
        node.scheduler.await(node.openFiles.release(file));
      }
      if (node.laminatesOn(VolumeOptions.LaminateOn.CLOSE)
          && file.written
          && node.openFiles.find(file.id).isEmpty()) {
        laminate();
      }
    }
  }

  private void laminate() {
    flush(false);
    Session root = new Session(node, Asker.ROOT);
    try {
      root.call(new Request.Laminate(file.place()));
      view.track(root.uncommitted());
    } catch (BerthException e) {
      if (e.errno() != Errno.ESTALE) {
        throw e;
      }
    }
  }

  private Inode current() {
    Inode inode = node.scheduler.await(file.flush(false).thenCompose(unused -> file.fetch()));
    view.track(file.uncommitted());
    return inode;
  }

  private void flush(boolean urgent) {
    node.scheduler.await(file.flush(urgent));
    view.track(file.uncommitted());
    reportDropped();
  }

  /** Fails if any writes have been dropped since this handle last said so. */
  private void reportDropped() {
    Optional<BerthException> dropped = file.dropped();
    if (!dropSeen.getAndSet(dropped).equals(dropped)) {
      node.openFiles.reported(file.number(), dropped.orElseThrow());
      throw dropped.orElseThrow();
    }
  }

  private void requireOpenUnless(Access insufficient) {
    requireOpen();
    if (access == insufficient) {
      throw new BerthException(
          Errno.EBADF, "the file is open only to " + access.name().toLowerCase(Locale.ROOT));
    }
    requireLocksIntact();
  }

  private void requireLocksIntact() {
    node.scheduler.await(file.locks.confirm());
    if (file.locks.losses() != lockLossesAtOpen) {
      throw new BerthException(
          Errno.EIO,
          "this node's locks on the file were broken while it was stalled; open it again");
    }
  }

  private void requireOpen() {
    if (closed.get()) {
      throw new BerthException(Errno.EBADF, "the file is closed");
    }
  }
}
