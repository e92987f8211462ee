package dev.berth.client.inode;

import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import java.time.Instant;
import java.util.List;

/**
 * What of a directory's inode changes with every entry. It has a row of its own, so that a path
 * through a busy directory reveals nothing uncommitted, and large attributes are not journaled with
 * each create.
 *
 * <p>Each partition has a share of the counts. A split does not count the entries that it gives
 * away, so only the sum is exact, and a share may be negative.
 */
public record Tally(long entries, long subdirectories, Instant modified, Instant changed) {
  public static Tally of(Inode inode) {
    return new Tally(
        inode.body().size(), inode.links() - 2, inode.times().modified(), inode.times().changed());
  }

  /** Returns a directory's inode, given the shares of all its partitions. */
  public static Inode sum(List<Inode> shares) {
    Tally sum = shares.stream().map(Tally::of).reduce(Tally::plus).orElseThrow();
    // Shares that were read one after another may count a rename at its source alone.
    return new Tally(
            Math.max(0, sum.entries), Math.max(0, sum.subdirectories), sum.modified, sum.changed)
        .applyTo(shares.get(0).withDepth(0));
  }

  public Inode applyTo(Inode self) {
    return self.withBody(new Body.Directory(self.parent(), entries, self.depth()))
        .withLinks(2 + subdirectories)
        .withTimes(self.times().with(modified, changed));
  }

  /** Adds the counts, and takes the times of the later change. */
  public Tally plus(Tally other) {
    Tally later = other.changed.isAfter(changed) ? other : this;
    return new Tally(
        entries + other.entries,
        subdirectories + other.subdirectories,
        later.modified,
        later.changed);
  }

  public Tally withCounts(long newEntries, long newSubdirectories) {
    return new Tally(newEntries, newSubdirectories, modified, changed);
  }

  public static Tally read(Decoder in) {
    return new Tally(in.number(), in.number(), in.time(), in.time());
  }

  public void write(Encoder out) {
    out.number(entries).number(subdirectories).time(modified).time(changed);
  }
}
