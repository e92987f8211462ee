package dev.berth.maintenance;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Credentials;
import dev.berth.client.Volume;
import dev.berth.client.VolumePath;
import dev.berth.client.node.Backstage;
import dev.berth.client.node.Cut;
import dev.berth.client.protocol.Branch;
import dev.berth.maintenance.image.ChangeSet;
import dev.berth.maintenance.image.Moment;
import dev.berth.maintenance.image.Union;
import dev.berth.maintenance.merge.Merge;
import dev.berth.maintenance.registry.Registration;
import dev.berth.maintenance.registry.Registry;
import dev.berth.prt.data.Holds;
import dev.berth.prt.format.ObjectId;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * A volume's jobs: private trees over snapshots, as in DeltaFS. Any number of nodes work in one as
 * they do in the live tree, under leases of its own. Thread-safe.
 */
public final class Jobs {
  /** The most snapshots that a job starts from. */
  public static final int MAX_INPUTS = 64;

  /**
   * A change of a job that a merge has not applied.
   *
   * @param path where it would have gone
   * @param keptAs where the job's version is instead, if it has one and the user may put it there
   */
  public record Conflict(Bytes path, String reason, Optional<Bytes> keptAs) {}

  /** How many changes of each kind a merge has made. Those of earlier runs do not count. */
  public record Merged(long added, long changed, long removed, long conflicts) {}

  private final Volume volume;
  private final Backstage backstage;
  private final Registry jobs;
  private final Registry snapshots;

  private Jobs(Volume volume) {
    Volume live = volume.live();
    this.volume = volume;
    this.backstage = Backstage.of(live);
    this.jobs = Registry.jobs(live);
    this.snapshots = Registry.snapshots(live);
  }

  /** Returns the jobs of a volume. They are merged into the tree that it shows. */
  public static Jobs of(Volume volume) {
    return new Jobs(volume);
  }

  /**
   * Starts a job. From no snapshot or one, that takes the same time at any size. Several are joined
   * by path, at a cost that follows the later ones: each hides, in those after it, the names that
   * it has or that a job has removed from it, except that directories are joined.
   *
   * @throws BerthException EEXIST if the name is taken; ENOENT if a snapshot is missing
   */
  public Job start(String name, List<String> from) {
    jobs.requireFree(name);
    if (from.size() > MAX_INPUTS) {
      throw new BerthException(
          Errno.E2BIG,
          "a job starts from at most " + MAX_INPUTS + " snapshots; join them in stages");
    }
    from.forEach(snapshots::require);
    if (from.isEmpty()) {
      try (Holds.Hold hold = backstage.hold()) {
        return register(name, from, Branch.LIVE.base(), hold);
      }
    }
    try (Registry.Anchored first = snapshots.anchor(from.get(0))) {
      return join(
          first.registration().branch(),
          from.subList(1, from.size()),
          base -> register(name, from, base, first.hold()));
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
    try (Registry.Anchored anchored = jobs.anchor(name)) {
      return Snapshot.of(Moment.register(backstage, cut -> capture(cut, anchored, snapshot)));
    }
  }

  private Registration capture(Cut cut, Registry.Anchored anchored, String snapshot) {
    Registration job = anchored.registration();
    if (cut.hold().writer() != anchored.hold().writer()) {
      throw new BerthException(Errno.EIO, "this node was stalled while it published; run it again");
    }
    return new Registration(
        snapshot,
        backstage.incarnation().nextObjectId(),
        backstage.scheduler().now(),
        new Registration.Lineage(VolumePath.ROOT, Optional.of(job.name()), job.lineage().parents()),
        ChangeSet.publish(backstage, cut.tree(job.branch())));
  }

  /**
   * Applies what a job has changed up to now to a directory, which is made if it is missing. Each
   * change is checked, atomically, against the tree as it then is and a user's permissions. No data
   * is copied, and the job goes on. The whole is not atomic, but is durable on return, and a merge
   * that was cut off can be run again.
   *
   * @param conflicts takes each change that did not go in
   */
  public Merged merge(
      String name, VolumePath target, Credentials user, Consumer<Conflict> conflicts) {
    if (volume.isReadOnly()) {
      throw new BerthException(Errno.EROFS, "a job cannot be merged into a tree that is read-only");
    }
    try (Registry.Anchored anchored = jobs.anchor(name)) {
      Registration job = anchored.registration();
      if (job.branch().equals(Backstage.of(volume).branch())) {
        throw new BerthException(Errno.EINVAL, "a job cannot be merged into itself");
      }
      try (Volume input = jobs.open(job.withBranch(job.branch().base()));
          Cut cut = backstage.cut(false)) {
        Merged merged =
            Merge.run(
                new Merge.Source(job, cut, input),
                new Merge.Order(volume, target, user, conflicts));
        if (!backstage.incarnation().is(anchored.hold().writer())) {
          throw new BerthException(
              Errno.EIO, "this node was stalled while it merged; run it again");
        }
        return merged;
      }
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

  /** Lays snapshots under another, and keeps them anchored until the union is registered. */
  private Job join(Branch upper, List<String> below, Function<Branch, Job> register) {
    if (below.isEmpty()) {
      return register.apply(upper);
    }
    try (Registry.Anchored next = snapshots.anchor(below.get(0))) {
      return join(
          Union.of(backstage, upper, next.volume()), below.subList(1, below.size()), register);
    }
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
