package dev.berth.maintenance.gc;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.node.Backstage;
import dev.berth.client.node.Cut;
import dev.berth.client.node.StoredTree;
import dev.berth.metatable.Ledger;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.scratch.Scratch;
import java.time.Duration;
import java.util.Map;

/** One collection from one cut. Used once. */
public final class Pass {
  private static final long SCRATCH_BYTES = 48 << 20;

  private final Backstage backstage;
  private final Scheduler scheduler;
  private final Duration grace;
  private final boolean dryRun;
  private final Tally tally = new Tally();
  private boolean leftGarbage;

  public Pass(Backstage backstage, Duration grace, boolean dryRun) {
    if (grace.isNegative()) {
      throw new BerthException(Errno.EINVAL, "the grace cannot be negative");
    }
    this.backstage = backstage;
    this.scheduler = backstage.scheduler();
    this.grace = grace;
    this.dryRun = dryRun;
  }

  public Tally run() {

    try (Scratch scratch = new Scratch(SCRATCH_BYTES);
        Cut cut = backstage.cut(true)) {
      Ledger.Edition old = scheduler.await(backstage.ledger().latest());
      // A collector that overtakes this one from here on makes its publishing fail.
      if (cut.followsOpenCut()
          || !scheduler.await(backstage.incarnation().confirm(cut.hold().writer()))) {
        throw busy();
      }
      Marks marks = new Marks(backstage, scratch);
      Waste waste = new Waste(backstage, scratch);
      Map<ObjectId, StoredTree> trees = new Marker(backstage, cut, marks, waste, scratch).markAll();
      Sweep sweep = new Sweep(backstage, cut, marks, new Bin(backstage, tally, dryRun), grace);
      Packs packs = new Packs(backstage, sweep, marks, scratch, tally);
      packs.locate(old);
      packs.repack(dryRun);
      if (!dryRun) {
        publish(new Ledger.Edition(old.number() + 1, cut.watermark(), packs.writeLedger()));
      }
      sweep.objects(Keys.DATA, packs::isNeeded);
      sweep.objects(Keys.TABLES, marks::hasObject);
      new JournalSweep(backstage, sweep, trees, waste).run();
      sweep.decisions();
      sweep.writers();
      leftGarbage = !dryRun && waste.rewrite();
      return tally;
    } catch (BerthException e) {
      throw e.errno() == Errno.EBADMSG
          ? new BerthException(e.errno(), e.getMessage() + "; run 'berth fsck'", e)
          : e;
    }
  }

  /** Returns whether another pass would find more. */
  public boolean leftGarbage() {
    return leftGarbage;
  }

  private void publish(Ledger.Edition edition) {
    if (!scheduler.await(backstage.ledger().publish(edition))) {
      throw busy();
    }
  }

  private static BerthException busy() {
    return new BerthException(
        Errno.EBUSY, "another gc, an fsck, a merge or a snapshot is under way; try again later");
  }
}
