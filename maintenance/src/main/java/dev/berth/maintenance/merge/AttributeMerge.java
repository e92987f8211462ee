package dev.berth.maintenance.merge;

import dev.berth.Bytes;
import dev.berth.client.Attributes;
import dev.berth.client.Stat;
import dev.berth.client.inode.Protection;
import dev.berth.maintenance.compare.Metadata;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Merges one file's attributes, each by itself. Where both have changed one, the target's stays.
 */
final class AttributeMerge {
  private static final int NO_MODE = -1;
  private static final Bytes TRUSTED = Bytes.utf8("trusted.");

  private Attributes changes = Attributes.NONE;
  private boolean hasChanges;
  private boolean hasClash;

  private AttributeMerge() {}

  /** Returns whether a job has changed any that is merged. */
  static boolean differ(Stat input, Stat job) {
    AttributeMerge plan = new AttributeMerge();
    plan.plan(Metadata.of(input), Metadata.of(job), input, true);
    return plan.hasChanges;
  }

  /**
   * Applies what the job changed. If the file is new on both sides, the target keeps its owner and
   * time, and the modes must agree.
   */
  static Optional<Clash> apply(Merge merge, Optional<Stat> input, Stat job, Stat live) {
    Metadata theirs = input.isPresent() ? Metadata.of(job) : merge.allowed(job);
    AttributeMerge plan = new AttributeMerge();
    plan.plan(
        input.map(Metadata::of).orElseGet(() -> before(theirs)), theirs, live, merge.isExempt());
    return Clash.in(
            () -> {
              if (plan.hasChanges) {
                merge.fs.setAttributes(live.id(), plan.changes);
                merge.tally.changed++;
              }
              return plan.hasClash
                  ? Clash.because("its attributes differ in the job and here, and stay as they are")
                  : Optional.empty();
            })
        .map(Clash::inAttributes);
  }

  private static Metadata before(Metadata made) {
    Protection owner = new Protection(made.protection().uid(), made.protection().gid(), NO_MODE);
    return new Metadata(owner, made.accessed(), made.modified(), Map.of(), Map.of());
  }

  private void plan(Metadata input, Metadata job, Stat live, boolean seesAll) {
    Protection was = input.protection();
    Protection now = job.protection();
    field(was.mode(), now.mode(), live.mode(), mode -> changes = changes.withMode(mode));
    field(was.uid(), now.uid(), live.uid(), uid -> changes = changes.withUid(uid));
    field(was.gid(), now.gid(), live.gid(), gid -> changes = changes.withGid(gid));
    // Times follow from other changes, so they never clash, and a directory's is its own.
    if (!live.isDirectory() && live.modified().equals(input.modified())) {
      field(
          input.modified(),
          job.modified(),
          live.modified(),
          time -> changes = changes.withModified(time));
    }
    planXattrs(input.xattrs(), job.xattrs(), live.xattrs(), seesAll);
    for (String key : keys(input.labels(), job.labels())) {
      if (!key.startsWith(Attributes.CONTENT_LABEL)) {
        field(
            input.labels().getOrDefault(key, ""),
            job.labels().getOrDefault(key, ""),
            live.labels().getOrDefault(key, ""),
            value -> changes = changes.withLabel(key, value));
      }
    }
  }

  private void planXattrs(
      Map<Bytes, Bytes> input, Map<Bytes, Bytes> job, Map<Bytes, Bytes> live, boolean seesAll) {
    Map<Bytes, Bytes> wanted = new HashMap<>(live);
    // Those that the user cannot see stay without being named.
    wanted.keySet().removeIf(name -> !seesAll && name.startsWith(TRUSTED));
    for (Bytes name : keys(input, job)) {
      field(
          Optional.ofNullable(input.get(name)),
          Optional.ofNullable(job.get(name)),
          Optional.ofNullable(live.get(name)),
          value -> {
            wanted.compute(name, (key, old) -> value.orElse(null));
            changes = changes.withXattrs(wanted);
          });
    }
  }

  private <T> void field(T input, T job, T live, Consumer<T> set) {
    if (job.equals(input) || job.equals(live)) {
      return;
    }
    if (live.equals(input)) {
      set.accept(job);
      hasChanges = true;
    } else {
      hasClash = true;
    }
  }

  private static <K> Set<K> keys(Map<K, ?> one, Map<K, ?> other) {
    Set<K> keys = new HashSet<>(one.keySet());
    keys.addAll(other.keySet());
    return keys;
  }
}
