package dev.berth.client.node;

import dev.berth.Bytes;
import dev.berth.client.Credentials;
import dev.berth.client.FileId;
import dev.berth.client.FileType;
import dev.berth.client.Stat;
import dev.berth.client.inode.Body;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.Permissions;
import dev.berth.client.inode.Standing;
import dev.berth.client.inode.Xattrs;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.prt.data.Holds;
import java.time.Instant;
import java.util.Optional;
import java.util.SortedMap;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** An inode as one caller may see it, and the epoch that had begun when it was asked for. */
final class NodeStat implements Stat, NodeContent.Origin {
  private final Inode inode;
  private final Credentials caller;
  private final Node node;
  private final long epoch;

  NodeStat(Inode inode, Credentials caller, Node node, long epoch) {
    this.inode = inode;
    this.caller = caller;
    this.node = node;
    this.epoch = epoch;
  }

  Inode inode() {
    return inode;
  }

  NodeContent content() {
    return new NodeContent(node.data, inode.regular().content(), this);
  }

  @Override
  public long safeInEpoch() {
    return node.readOnly ? node.keptInEpoch : inode.links() > 0 ? epoch : Holds.NEVER;
  }

  @Override
  public Optional<NodeContent> again() {
    long now = node.host.incarnation.epoch();
    if (node.readOnly) {
      node.keptInEpoch = node.isKept.getAsBoolean() ? now : Holds.NEVER;
      return Optional.of(content());
    }
    CompletableFuture<Optional<Inode>> fresh =
        node.requests
            .send(new Request.GetInode(node.requests.placeOf(inode.id())))
            .handle((found, failure) -> Optional.ofNullable(found).map(Reply.Located::inode));
    return node.scheduler
        .await(fresh)
        .filter(found -> found.contentVersion() == inode.contentVersion())
        .map(found -> new NodeStat(found, caller, node, now).content());
  }

  @Override
  public FileId id() {
    return inode.id().toFileId();
  }

  @Override
  public FileType type() {
    return inode.body().type();
  }

  @Override
  public int mode() {
    return inode.protection().mode();
  }

  @Override
  public int uid() {
    return inode.protection().uid();
  }

  @Override
  public int gid() {
    return inode.protection().gid();
  }

  @Override
  public long links() {
    return inode.links();
  }

  @Override
  public long size() {
    return inode.body().size();
  }

  @Override
  public long dataBytes() {
    return inode.body() instanceof Body.Regular file ? file.content().dataBytes() : 0;
  }

  @Override
  public boolean allows(int rights) {
    return Permissions.access(caller, inode, rights);
  }

  @Override
  public Instant accessed() {
    return inode.times().accessed();
  }

  @Override
  public Instant modified() {
    return inode.times().modified();
  }

  @Override
  public Instant changed() {
    return inode.times().changed();
  }

  @Override
  public Instant created() {
    return inode.times().created();
  }

  @Override
  public long device() {
    return inode.body() instanceof Body.Special special ? special.device() : 0;
  }

  @Override
  public Bytes target() {
    return inode.body() instanceof Body.Symlink symlink ? symlink.target() : Bytes.EMPTY;
  }

  @Override
  public long contentVersion() {
    return inode.contentVersion();
  }

  @Override
  public boolean isLaminated() {
    return inode.standing().is(Standing.LAMINATED);
  }

  @Override
  public SortedMap<Bytes, Bytes> xattrs() {
    return Xattrs.visible(caller, inode);
  }

  @Override
  public SortedMap<String, String> labels() {
    return inode.notes().labels();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof NodeStat stat && inode.equals(stat.inode) && caller.equals(stat.caller);
  }

  @Override
  public int hashCode() {
    return inode.hashCode();
  }

  @Override
  public String toString() {
    return type() + " " + inode.id().number();
  }
}
