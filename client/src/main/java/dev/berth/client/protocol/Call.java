package dev.berth.client.protocol;

import dev.berth.lease.Peer;
import dev.berth.prt.format.DirectoryId;

/**
 * A request with its sender.
 *
 * @param seniority when it began, in wall-clock milliseconds. Only fairness depends on that.
 * @param repeated whether an earlier attempt may have taken effect
 * @param epoch the last cut that is known to have spared the objects that it names
 * @param directory the partition that is asked: the request's own directory, or where a split or a
 *     move has taken what it is about
 */
public record Call(
    Peer sender,
    Id id,
    long seniority,
    boolean repeated,
    long epoch,
    Asker asker,
    DirectoryId directory,
    Request<?> request) {
  /**
   * Tells a request from the sender's others. Every attempt has the same one.
   *
   * @param slot no two of the sender's forwarded requests have the same one at a time, so a leader
   *     need remember only the last request in each
   * @param number grows with each request
   */
  public record Id(int slot, long number) {
    /** The id of a request that has not left its node, and so cannot come twice. */
    public static final Id NONE = new Id(0, 0);
  }
}
