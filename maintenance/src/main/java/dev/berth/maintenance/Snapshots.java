package dev.berth.maintenance;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Stat;
import dev.berth.client.Volume;
import dev.berth.client.VolumePath;
import dev.berth.client.inode.InodeId;
import dev.berth.client.node.Backstage;
import dev.berth.client.node.Cut;
import dev.berth.client.node.StoredTree;
import dev.berth.client.protocol.Branch;
import dev.berth.maintenance.image.Capture;
import dev.berth.maintenance.image.Compaction;
import dev.berth.maintenance.image.Moment;
import dev.berth.maintenance.registry.Registration;
import dev.berth.maintenance.registry.Registry;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executor;

/** A volume's snapshots: named, immutable images of a subtree at one moment. Thread-safe. */
public final class Snapshots {
  private final Backstage backstage;
  private final Registry registry;

  private Snapshots(Volume volume) {
    this.backstage = Backstage.of(volume);
    this.registry = Registry.snapshots(volume.live());
  }

  /** Returns the snapshots of a volume. New ones are taken of the tree that it shows. */
  public static Snapshots of(Volume volume) {
    return new Snapshots(volume);
  }

  /**
   * Takes a snapshot of a directory, and makes it durable. It has every change, on any node, that
   * returned before this call. Writers everywhere pause for about one commit. No data is copied.
   *
   * @throws BerthException EEXIST if the name is taken; EINVAL if it is no name
   */
  public Snapshot create(VolumePath directory, String name) {
    registry.requireFree(name);
    if (backstage.branch().namespace().isEmpty()) {
      throw new BerthException(
          Errno.ENOTSUP, "a snapshot is taken of the live tree or a job, not of another snapshot");
    }
    return Snapshot.of(Moment.register(backstage, cut -> capture(cut, directory, name)));
  }

  private Registration capture(Cut cut, VolumePath directory, String name) {
    Instant moment = backstage.scheduler().now();
    Registration.Lineage lineage = lineage(directory, cut);
    StoredTree tree = cut.tree(backstage.branch());
    Stat top = new Difference.Side(cut.open(tree), directory).resolve();
    Branch image = Capture.of(backstage, tree, InodeId.of(top.id()), directory);
    return new Registration(name, backstage.incarnation().nextObjectId(), moment, lineage, image);
  }

  /** Fails as {@link #create} would for a name that is taken, or is none. It reserves nothing. */
  public void requireFree(String name) {
    registry.requireFree(name);
  }

  /** Returns those whose names start with some text, in the order of their names. */
  public List<Snapshot> list(String prefix) {
    return registry.list(prefix).stream().map(Snapshot::of).toList();
  }

  /** Fails with ENOENT if there is none of that name. */
  public Snapshot get(String name) {
    return Snapshot.of(registry.require(name));
  }

  /**
   * Opens a snapshot as a read-only tree. Its content can be shared with the volume's other trees.
   * Closing the live tree closes it too.
   */
  public Volume open(String name) {
    return registry.open(registry.require(name));
  }

  /**
   * Returns the most sorted runs that one step of a lookup may have to consult: one, once {@link
   * #compact} has done every shard. It reads a row for each directory that has changed since birth.
   */
  public int layers(String name) {
    Registration snapshot = registry.require(name);
    try (Volume anchor = registry.open(snapshot)) {
      return new Compaction(backstage, Backstage.of(anchor).branch()).layers();
    }
  }

  /**
   * Flattens the layers of one shard of a snapshot's directories, durably, and returns how many it
   * rewrote. What the snapshot holds stays the same, and no data is copied. Shards may run in any
   * order or at once, on any nodes, and again.
   *
   * @param shard from zero
   * @param workers runs a few tasks that wait for the store
   */
  public long compact(String name, int shard, int shards, Executor workers) {
    if (shard < 0 || shard >= shards) {
      throw new BerthException(
          Errno.EINVAL, "there is no shard " + shard + " of " + shards + "; they count from 0");
    }
    try (Registry.Anchored first = registry.anchor(name)) {
      Compaction compaction = new Compaction(backstage, first.registration().branch());
      long rewritten = compaction.rewrite(shard, shards, workers);
      while (true) {
        try (Registry.Anchored latest = registry.anchor(name)) {
          Registration old = latest.registration();
          if (!old.id().equals(first.registration().id())) {
            throw new BerthException(Errno.ENOENT, "the snapshot '" + name + "' has been deleted");
          }
          Registration next = old.withBranch(compaction.over(old.branch()));
          if (next.equals(old) || registry.replace(old, next, first.hold())) {
            return rewritten;
          }
        }
      }
    }
  }

  /** Removes a name. What was made from it, and whoever has it open, is unharmed. */
  public void delete(String name) {
    registry.remove(name);
  }

  /** A job that was registered at the cut had all its objects then. */
  private Registration.Lineage lineage(VolumePath directory, Cut cut) {
    if (!backstage.branch().isJob()) {
      return new Registration.Lineage(directory, Optional.empty(), List.of());
    }
    Registration job =
        Registry.jobs(cut.open(cut.tree(Branch.LIVE))).list("").stream()
            .filter(candidate -> candidate.branch().equals(backstage.branch()))
            .findFirst()
            .orElseThrow(() -> new BerthException(Errno.ENOENT, "the job has been discarded"));
    return new Registration.Lineage(directory, Optional.of(job.name()), job.lineage().parents());
  }
}
