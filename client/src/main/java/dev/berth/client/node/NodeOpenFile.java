package dev.berth.client.node;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Credentials;
import dev.berth.client.OpenFile;
import dev.berth.client.Stat;
import dev.berth.client.inode.Body;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.Permissions;
import dev.berth.client.leader.Leader;
import dev.berth.client.protocol.Request;
import dev.berth.prt.data.ExtentStream;
import dev.berth.prt.runtime.Failures;
import dev.berth.prt.runtime.Futures;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** One handle on an open file. */
final class NodeOpenFile implements OpenFile {
  /** A stream that stopped where a sequential reader will go on. */
  private record Parked(ExtentStream stream, long contentVersion) {}

  private final Node node;
  private final Credentials caller;
  private final Access access;
  private final WriteBack file;
  private final AtomicReference<@Nullable Parked> parked = new AtomicReference<>();
  private final AtomicBoolean closed = new AtomicBoolean();
  private final AtomicLong lossesSeen = new AtomicLong();

  private NodeOpenFile(Node node, Credentials caller, Access access, WriteBack file) {
    this.node = node;
    this.caller = caller;
    this.access = access;
    this.file = file;
  }

  static NodeOpenFile open(Node node, Credentials caller, Inode inode, Access access) {
    inode.regular();
    Permissions.require(
        caller,
        inode,
        (access == Access.WRITE ? 0 : Permissions.READ)
            | (access == Access.READ ? 0 : Permissions.WRITE));
    if (access != Access.READ) {
      node.becomeWriter();
    }
    return new NodeOpenFile(node, caller, access, node.openFiles.retain(node, inode));
  }

  /** Makes {@link #sync} report the node's losses after this many. */
  OpenFile since(long losses) {
    lossesSeen.set(losses);
    return this;
  }

  @Override
  public Stat stat() {
    requireOpen();
    return new NodeStat(current(), caller);
  }

  @Override
  public int read(long position, byte[] bytes, int offset, int length) {
    requireOpenUnless(Access.WRITE);
    NodeContent.checkRange(position, length);
    Body.Regular body = current().regular();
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
    NodeContent.checkGrowth(position, length);
    for (int done = 0; done < length; ) {
      node.scheduler.await(node.data.packs().room());
      node.scheduler.await(file.borrowToWrite());
      done += file.write(caller, position + done, bytes, offset + done, length - done);
      node.openFiles.flushLater();
      if (file.hasUnsent()) {
        node.scheduler.await(file.flush(false));
      }
    }
  }

  @Override
  public void truncate(long size) {
    requireOpenUnless(Access.READ);
    NodeContent.checkGrowth(0, size);
    file.truncate(caller, size);
    node.scheduler.await(file.flush(false));
  }

  /** Reading the inode finds out whether it has changes that must be committed. */
  @Override
  public void sync() {
    requireOpen();
    node.scheduler.await(file.flush(true));
    Session session = new Session(node, Credentials.ROOT);
    CompletableFuture<Void> read =
        session.send(new Request.GetInode(file.place())).thenAccept(located -> {});
    node.scheduler.await(
        read.exceptionallyCompose(
            failure -> Failures.is(failure, Errno.ESTALE) ? Futures.done() : read));
    CompletableFuture<Void> path = node.leader.commitMoves();
    session.sync();
    node.scheduler.await(path.thenCompose(unused -> node.leader.ready()));
    long losses = node.leader.losses();
    if (lossesSeen.getAndSet(losses) != losses) {
      throw Leader.lossError();
    }
  }

  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      try {
        node.scheduler.await(file.flush(false));
      } finally {
        node.openFiles.release(file);
      }
    }
  }

  private Inode current() {
    return node.scheduler.await(file.flush(false).thenCompose(unused -> file.fetch()));
  }

  private void requireOpenUnless(Access insufficient) {
    requireOpen();
    if (access == insufficient) {
      throw new BerthException(
          Errno.EBADF, "the file is open only to " + access.name().toLowerCase(Locale.ROOT));
    }
  }

  private void requireOpen() {
    if (closed.get()) {
      throw new BerthException(Errno.EBADF, "the file is closed");
    }
  }
}
