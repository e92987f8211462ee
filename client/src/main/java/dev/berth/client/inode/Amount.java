package dev.berth.client.inode;

import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;

/** Bytes and inodes: what is used, allowed, added or freed. Sums stop at the largest number. */
public record Amount(long bytes, long inodes) {
  public static final Amount ZERO = new Amount(0, 0);

  /** What a directory, or any file but a regular one, counts as. */
  public static final Amount ONE_INODE = new Amount(0, 1);

  public static Amount of(Inode inode) {
    return inode.body() instanceof Body.Regular file ? new Amount(file.size(), 1) : ONE_INODE;
  }

  /** A hard-linked file counts apart from its names. */
  public static Amount of(Entry entry) {
    if (entry instanceof Entry.Embedded file) {
      return of(file.inode());
    }
    return entry instanceof Entry.Link ? ZERO : ONE_INODE;
  }

  public Amount plus(Amount other) {
    return new Amount(sum(bytes, other.bytes), sum(inodes, other.inodes));
  }

  public Amount minus(Amount other) {
    return plus(other.negated());
  }

  public Amount negated() {
    return new Amount(-bytes, -inodes);
  }

  /** Returns the parts that are above zero. */
  public Amount growth() {
    return new Amount(Math.max(0, bytes), Math.max(0, inodes));
  }

  /** Returns whether adding to this would pass a limit in some part that grows. */
  public boolean wouldPass(Amount limit, Amount added) {
    Amount sum = plus(added);
    return (added.bytes > 0 && sum.bytes > limit.bytes)
        || (added.inodes > 0 && sum.inodes > limit.inodes);
  }

  private static long sum(long one, long other) {
    return other > 0
        ? Math.min(one, Long.MAX_VALUE - other) + other
        : Math.max(one, -Long.MAX_VALUE - other) + other;
  }

  static Amount read(Decoder in) {
    return new Amount(in.number(), in.number());
  }

  void write(Encoder out) {
    out.number(bytes).number(inodes);
  }
}
