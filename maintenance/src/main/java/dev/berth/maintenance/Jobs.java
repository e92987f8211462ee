package dev.berth.maintenance;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Volume;
import dev.berth.client.VolumePath;
import dev.berth.client.node.Backstage;
import dev.berth.client.node.Cut;
import dev.berth.client.protocol.Branch;
import dev.berth.maintenance.image.ChangeSet;
import dev.berth.maintenance.registry.Registration;
import dev.berth.maintenance.registry.Registry;
import dev.berth.prt.data.Holds;
import dev.berth.prt.format.ObjectId;
import java.util.List;
import java.util.Optional;

/**
 * A volume's jobs: private trees over snapshots, as in DeltaFS. Any number of nodes work in one as
 * they do in the live tree, under leases of its own. Thread-safe.
 */
public final class Jobs {
  private final Backstage backstage;
  private final Registry jobs;
  private final Registry snapshots;

  private Jobs(Volume live) {
    this.backstage = Backstage.of(live);
    this.jobs = Registry.jobs(live);
    this.snapshots = Registry.snapshots(live);
  }

  public static Jobs of(Volume volume) {
    return new Jobs(volume.live());
  }

  /**
   * Starts a job. From no snapshot or one, that takes the same time at any size.
   *
   * @throws BerthException EEXIST if the name is taken; ENOENT if a snapshot is missing
   */
  public Job start(String name, List<String> from) {
    jobs.requireFree(name);
    if (from.size() > 1) {
      throw new BerthException(Errno.ENOTSUP, "a job starts from at most one snapshot");
    }
    if (from.isEmpty()) {
      try (Holds.Hold hold = backstage.hold()) {
        return register(name, from, Branch.LIVE.base(), hold);
      }
    }
    try (Registry.Anchored parent = snapshots.anchor(from.get(0))) {
      return register(name, from, parent.registration().branch(), parent.hold());
    }
  }

  /** Returns those whose names start with some text, in the order of their names. */
  public List<Job> list(String prefix) {
    return jobs.list(prefix).stream().map(Job::of).toList();
  }

  /** Opens a job's tree. Closing the live tree closes it too. */
  public Volume open(String name) {
    return jobs.open(jobs.require(name));
  }

  /** Makes a snapshot of a job as it is now, whose size follows the change. The job goes on. */
  public Snapshot publish(String name, String snapshot) {
    snapshots.requireFree(snapshot);
    try (Registry.Anchored anchored = jobs.anchor(name);
        Cut cut = backstage.cut(false)) {
      Registration job = anchored.registration();
      Registration made =
          new Registration(
              snapshot,
              backstage.incarnation().nextObjectId(),
              backstage.scheduler().now(),
              new Registration.Lineage(VolumePath.ROOT, Optional.of(name), job.lineage().parents()),
              ChangeSet.publish(backstage, cut.tree(job.branch())));
      snapshots.add(made, anchored.hold());
      return Snapshot.of(made);
    }
  }

  /**
   * Drops a job with all that it has not published or merged.
   *
   * @throws BerthException EBUSY if any node has it open
   */
  public void discard(String name) {
    if (backstage.jobsInUse().contains(jobs.require(name).id())) {
      throw new BerthException(
          Errno.EBUSY, "the job '" + name + "' is open on some node; see 'berth status'");
    }
    jobs.remove(name);
  }

  private Job register(String name, List<String> from, Branch base, Holds.Hold hold) {
    ObjectId id = backstage.incarnation().nextObjectId();
    Registration job =
        new Registration(
            name,
            id,
            backstage.scheduler().now(),
            new Registration.Lineage(VolumePath.ROOT, Optional.empty(), List.copyOf(from)),
            new Branch(Optional.of(id), base.root(), base.catalog()));
    jobs.add(job, hold);
    return Job.of(job);
  }
}
