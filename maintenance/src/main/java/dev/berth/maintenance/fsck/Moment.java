package dev.berth.maintenance.fsck;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Volume;
import dev.berth.client.node.Backstage;
import dev.berth.client.node.Cut;
import dev.berth.client.node.StoredTree;
import dev.berth.client.protocol.Branch;
import dev.berth.prt.format.ObjectId;
import java.util.Optional;

/**
 * What a round looks at: a cut, or else a volume that is open read-only and taken to be stopped.
 */
final class Moment implements AutoCloseable {
  final Backstage backstage;
  private final Optional<Cut> cut;

  /** To repair, it must know that no earlier collector is still at work. */
  Moment(Backstage backstage, boolean toRepair) {
    this.backstage = backstage;
    this.cut = backstage.live().isReadOnly() ? Optional.empty() : Optional.of(backstage.cut(false));
    if (toRepair && cut().followsOpenCut()) {
      close();
      throw new BerthException(
          Errno.EBUSY, "a gc, another fsck, a merge or a snapshot is under way; try again later");
    }
  }

  /** Returns the cut, which any round that repairs has. */
  Cut cut() {
    return cut.orElseThrow();
  }

  StoredTree tree(Branch branch) {
    return cut.map(it -> it.tree(branch)).orElseGet(() -> backstage.tree(branch));
  }

  Volume open(StoredTree live) {
    return cut.map(it -> it.open(live)).orElse(backstage.live());
  }

  /** Returns whether an object is known to have been finished with by then. */
  boolean covers(ObjectId object) {
    return cut.map(it -> it.watermark().covers(object)).orElse(true);
  }

  /**
   * Fails if a collector may have overtaken the round, which would then see damage that is none.
   */
  void confirm() {
    if (cut.isPresent()
        && !backstage.scheduler().await(backstage.incarnation().confirm(cut().hold().writer()))) {
      throw new BerthException(
          Errno.EIO,
          "this process was taken for dead while it was stalled, so its findings are void; check again");
    }
  }

  @Override
  public void close() {
    cut.ifPresent(Cut::close);
  }
}
