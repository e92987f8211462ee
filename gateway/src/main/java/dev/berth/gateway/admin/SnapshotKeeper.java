package dev.berth.gateway.admin;

import dev.berth.client.VolumePath;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** A volume's snapshots. It checks nobody's rights. Thread-safe. */
public interface SnapshotKeeper {

  /**
   * One snapshot.
   *
   * @param path the directory that became its root
   * @param job the job that it was taken of, if it was not the live tree
   */
  record Entry(String name, Instant created, VolumePath path, Optional<String> job) {}

  /** Returns those whose names start with some text, in any order. */
  List<Entry> list(String prefix);

  /**
   * Takes a snapshot of a directory, and makes it durable.
   *
   * @throws dev.berth.BerthException EEXIST if the name is taken; EINVAL if it is no name
   */
  Entry create(VolumePath directory, String name);

  /** Removes one durably, or fails with ENOENT. */
  void delete(String name);
}
