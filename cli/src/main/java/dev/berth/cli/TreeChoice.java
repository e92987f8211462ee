package dev.berth.cli;

import dev.berth.client.Volume;
import dev.berth.client.VolumeOptions.Creation;
import dev.berth.maintenance.Jobs;
import dev.berth.maintenance.Snapshots;
import java.util.Optional;

/** Which tree is a command's {@code /}: what {@code --snapshot} and its two fellows say. */
public record TreeChoice(Optional<String> snapshot, Optional<String> job, boolean readOnly) {
  /** Fails with {@link UsageException} if both are named. */
  public TreeChoice {
    if (snapshot.isPresent() && job.isPresent()) {
      throw new UsageException("a command works in one tree; name a snapshot or a job, not both");
    }
  }

  public boolean isLive() {
    return snapshot.isEmpty() && job.isEmpty();
  }

  /** Opens the tree. Closing the live one closes it too. */
  public Volume open(Volume live) {
    return snapshot
        .map(name -> Snapshots.of(live).open(name))
        .or(() -> job.map(name -> Jobs.of(live).open(name)))
        .orElse(live);
  }

  /**
   * Returns what a command that writes does about a missing volume. A new one has no other tree.
   */
  public Creation creation() {
    return isLive() && !readOnly ? Creation.IF_MISSING : Creation.NEVER;
  }

  /** Refuses a command that changes things, before it has begun, if it could only fail. */
  public void requireWritable() {
    if (readOnly) {
      throw new UsageException("this command changes the volume; drop --read-only");
    }
    if (snapshot.isPresent()) {
      throw new UsageException(
          "a snapshot cannot be changed; drop --snapshot, or work in a job made by 'berth job start NAME --from "
              + snapshot.get()
              + "'");
    }
  }

  /** Refuses a command that changes the volume as a whole, if it was given a part. */
  public void requireWholeVolume() {
    if (!isLive()) {
      throw new UsageException("this command is about the whole volume; drop --snapshot or --job");
    }
    requireWritable();
  }

  /** Names the tree in a store, for people. */
  public String in(String store) {
    return snapshot
        .map(name -> "snapshot " + name + " of " + store)
        .or(() -> job.map(name -> "job " + name + " of " + store))
        .orElse(store);
  }
}
