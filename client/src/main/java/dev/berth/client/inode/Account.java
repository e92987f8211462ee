package dev.berth.client.inode;

import dev.berth.client.Quota;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * A bucket's quota, and its usage: a count at some cut, plus what leaders have reported since.
 * Reports say in which epoch the changes were made, so a new count replaces exactly those that it
 * has seen.
 *
 * @param id is new each time that a bucket without a quota gets one
 * @param recent the reports of the latest epochs
 */
public record Account(long id, InodeId bucket, Amount limit, Base base, Map<Long, Amount> recent) {
  private static final int RECENT_EPOCHS = 32;

  /**
   * The usage before an epoch.
   *
   * @param countedAt the cut of the last count, or zero
   */
  public record Base(Amount used, long before, long countedAt) {}

  public static Account open(long id, InodeId bucket, Amount limit) {
    return new Account(id, bucket, limit, new Base(Amount.ZERO, 0, 0), Map.of());
  }

  public Amount used() {
    return recent.values().stream().reduce(base.used(), Amount::plus);
  }

  public Quota toQuota() {
    Amount used = used().growth();
    return new Quota(limit.bytes(), limit.inodes(), used.bytes(), used.inodes());
  }

  public Account withLimit(Amount other) {
    return new Account(id, bucket, other, base, recent);
  }

  public Account posted(long epoch, Amount change) {
    if (epoch < base.countedAt()) {
      return this;
    }
    NavigableMap<Long, Amount> all = new TreeMap<>(recent);
    all.merge(epoch, change, Amount::plus);
    Base below = base;
    while (!all.isEmpty() && (all.size() > RECENT_EPOCHS || all.firstKey() < below.before())) {
      Map.Entry<Long, Amount> oldest = all.pollFirstEntry();
      below =
          new Base(
              below.used().plus(oldest.getValue()),
              Math.max(below.before(), oldest.getKey() + 1),
              below.countedAt());
    }
    return new Account(id, bucket, limit, below, all);
  }

  /** Takes a count, unless it is too old to be told apart from the reports. */
  public Account counted(long cut, Amount used) {
    return cut < base.before()
        ? this
        : new Account(
            id, bucket, limit, new Base(used, cut, cut), new TreeMap<>(recent).tailMap(cut));
  }

  public static Account read(Decoder in) {
    long id = in.number();
    InodeId bucket = InodeId.read(in);
    Amount limit = Amount.read(in);
    Base base = new Base(Amount.read(in), in.number(), in.number());
    Map<Long, Amount> recent = new TreeMap<>();
    for (int left = in.count(); left > 0; left--) {
      recent.put(in.number(), Amount.read(in));
    }
    return new Account(id, bucket, limit, base, recent);
  }

  public void write(Encoder out) {
    bucket.write(out.number(id));
    limit.write(out);
    base.used().write(out);
    out.number(base.before()).number(base.countedAt());
    out.list(recent.entrySet(), (epoch, to) -> epoch.getValue().write(to.number(epoch.getKey())));
  }
}
