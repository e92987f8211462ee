package dev.berth.maintenance;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Credentials;
import dev.berth.client.Stat;
import dev.berth.client.Volume;
import dev.berth.client.VolumePath;
import dev.berth.client.inode.InodeId;
import dev.berth.client.node.Backstage;
import dev.berth.client.node.Cut;
import dev.berth.client.node.StoredTree;
import dev.berth.client.protocol.Branch;
import dev.berth.maintenance.image.Capture;
import dev.berth.maintenance.registry.Registration;
import dev.berth.maintenance.registry.Registry;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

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
    try (Cut cut = backstage.cut(false)) {
      Instant moment = backstage.scheduler().now();
      Registration.Lineage lineage = lineage(directory, cut);
      StoredTree tree = cut.tree(backstage.branch());
      Branch image = Capture.of(backstage, tree, resolve(cut.open(tree), directory), directory);
      Registration made =
          new Registration(name, backstage.incarnation().nextObjectId(), moment, lineage, image);
      registry.add(made, cut.hold());
      return Snapshot.of(made);
    }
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

  private static InodeId resolve(Volume tree, VolumePath path) {
    try {
      Stat found = tree.fileSystem(Credentials.ROOT).resolve(path);
      if (!found.isDirectory()) {
        throw new BerthException(Errno.ENOTDIR, "a snapshot is taken of a directory");
      }
      return InodeId.of(found.id());
    } catch (BerthException e) {
      throw e.about(path);
    }
  }
}
