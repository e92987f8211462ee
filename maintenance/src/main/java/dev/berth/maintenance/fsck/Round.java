package dev.berth.maintenance.fsck;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Volume;
import dev.berth.client.node.Backstage;
import dev.berth.client.node.StoredTree;
import dev.berth.client.protocol.Branch;
import dev.berth.maintenance.Checker;
import dev.berth.maintenance.Finding;
import dev.berth.maintenance.registry.Registration;
import dev.berth.maintenance.registry.Registry;
import dev.berth.prt.scratch.Scratch;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** One look at every tree, and what the inspections of those share. Used once. */
final class Round {
  static final String LIVE = "live";
  static final String NO_NAME = "(no name)";
  static final Bytes HIDDEN = Bytes.utf8("(hidden)");
  static final Bytes REGISTRIES = Bytes.utf8("(registries)");

  /** What a round saw. */
  static final class Counts {
    long trees;
    long directories;
    long files;
    long remaining;

    /** Whether a repair was made, or lost a race, so that another round should look. */
    boolean unsettled;
  }

  final Moment moment;
  final Backstage backstage;
  final Blocks blocks;
  final Scratch scratch;
  final Checker.Repair repair;
  final Counts counts = new Counts();

  /** Directories, each with its runs, that have been found sound and depend on no registry. */
  final Scratch.SpillMap sound;

  private final Consumer<Finding> onFinding;
  private long findings;

  Round(
      Moment moment,
      Blocks blocks,
      Scratch scratch,
      Checker.Repair repair,
      Consumer<Finding> onFinding) {
    this.moment = moment;
    this.backstage = moment.backstage;
    this.blocks = blocks;
    this.scratch = scratch;
    this.repair = repair;
    this.onFinding = onFinding;
    this.sound = scratch.newMap();
  }

  Counts run() {
    blocks.ledgerDamage().ifPresent(damage -> report("(ledger)", damage));
    StoredTree live = moment.tree(Branch.LIVE);
    new Inspection(this, LIVE, live).run();
    Volume then = moment.open(live);
    Set<Branch> inspected = new HashSet<>(Set.of(Branch.LIVE.base()));
    for (Registration snapshot : list(Registry.snapshots(then), "(snapshots)")) {
      new Inspection(this, "snapshot " + snapshot.name(), moment.tree(snapshot.branch())).run();
      inspected.add(snapshot.branch());
    }
    for (Registration job : list(Registry.jobs(then), "(jobs)")) {
      new Inspection(this, "job " + job.name(), moment.tree(job.branch())).run();
      Branch input = job.branch().base();
      if (inspected.add(input)) {
        new Inspection(this, "input of job " + job.name(), moment.tree(input)).run();
      }
    }
    sound.close();
    return counts;
  }

  /** Returns how many there have been so far. */
  long findings() {
    return findings;
  }

  void report(Finding finding) {
    findings++;
    counts.unsettled |= finding.remedy().isRepair();
    counts.remaining += finding.remedy().isRepair() ? 0 : 1;
    onFinding.accept(finding);
  }

  /** Returns a failure if it says that something stored is lost, and throws any other. */
  static BerthException requireDamage(BerthException failure) {
    if (failure.errno() != Errno.EBADMSG && failure.errno() != Errno.ESTALE) {
      throw failure;
    }
    return failure;
  }

  private List<Registration> list(Registry registry, String path) {
    try {
      return registry.list("");
    } catch (BerthException e) {
      report(path, requireDamage(e).about("none of them can be checked"));
      return List.of();
    }
  }

  private void report(String path, BerthException damage) {
    report(new Finding(LIVE, Bytes.utf8(path), damage.getMessage(), Finding.Remedy.NONE));
  }
}
