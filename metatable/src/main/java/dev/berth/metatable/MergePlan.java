package dev.berth.metatable;

import java.util.List;

/**
 * Which runs a checkpoint merges with the recent rows. This is stepped merge, as in SlimFS: runs
 * pile up in a tier until eight become one of the next, so a row is written once for each tier.
 *
 * @param runs how many of the newest are merged
 * @param tier the tier of the result, unless it replaces all runs
 */
record MergePlan(int runs, int tier) {
  private static final int FAN_IN = 8;

  static MergePlan of(List<Run> newestFirst, MemoryTable recent, TableLayout layout) {
    if (isSmall(newestFirst, layout) || isHalfDeleted(newestFirst, recent)) {
      return whole(newestFirst);
    }
    int runs = 0;
    int tier = 0;
    while (countUpTo(tier, newestFirst) - runs >= FAN_IN - 1) {
      runs = countUpTo(tier++, newestFirst);
    }
    return new MergePlan(runs, tier);
  }

  static MergePlan whole(List<Run> runs) {
    return new MergePlan(runs.size(), 0);
  }

  /** Returns the tier that steady growth would have given a run of this size. */
  static int tierOfSize(long rawBytes, TableLayout layout) {
    int tier = 0;
    for (long rest = rawBytes; rest > 2 * layout.checkpointBytes(); rest /= FAN_IN) {
      tier++;
    }
    return tier;
  }

  private static int countUpTo(int tier, List<Run> newestFirst) {
    return (int) newestFirst.stream().takeWhile(run -> run.tier() <= tier).count();
  }

  /** Rewriting a small directory costs less than the request for each of its runs would. */
  private static boolean isSmall(List<Run> runs, TableLayout layout) {
    return runs.stream().mapToLong(Run::rawBytes).sum() <= layout.checkpointBytes() / 4;
  }

  /**
   * Only a merge of all runs drops deletions. Doing one when they come to half of the values keeps
   * what a listing steps over in proportion to what it finds, at a constant cost for each deletion.
   */
  private static boolean isHalfDeleted(List<Run> runs, MemoryTable recent) {
    long deletions = recent.deletions() + runs.stream().mapToLong(Run::deletions).sum();
    return 2 * deletions > runs.stream().mapToLong(Run::values).sum();
  }
}
