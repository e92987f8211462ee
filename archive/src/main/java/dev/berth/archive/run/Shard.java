package dev.berth.archive.run;

import dev.berth.BerthException;
import dev.berth.Errno;

/**
 * One of several runs that together archive a tree.
 *
 * @param index from zero
 * @param split names the cuts. Shards with the same target, count and name share them for good.
 */
public record Shard(int index, int count, String split) {
  public static final int MAX_COUNT = 10_000;

  /** Fails with EINVAL. */
  public Shard {
    if (count < 1 || count > MAX_COUNT) {
      throw new BerthException(Errno.EINVAL, "the number of shards must be from 1 to " + MAX_COUNT);
    }
    if (index < 0 || index >= count) {
      throw new BerthException(
          Errno.EINVAL,
          "there is no shard %d of %d; they count from 0 to %d".formatted(index, count, count - 1));
    }
    if (!split.matches("[\\w.-]{1,64}")) {
      throw new BerthException(
          Errno.EINVAL, "a split's name has 1 to 64 letters, digits, dots, dashes and underscores");
    }
  }
}
