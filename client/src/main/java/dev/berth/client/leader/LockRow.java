package dev.berth.client.leader;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.FileLock;
import dev.berth.client.inode.LockSet;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.lease.Peer;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The advisory locks on one file, in one transaction. Being a row, they outlive a change of leader
 * or of manager with no time of grace.
 */
final class LockRow {
  private record Holding(Peer holder, long term, LockSet locks) {
    static Holding read(Decoder in) {
      return new Holding(Peer.read(in), in.number(), LockSet.read(in));
    }

    void write(Encoder out) {
      holder.write(out);
      locks.write(out.number(term));
    }
  }

  private final Rows rows;
  private final Bytes key;
  private final Peer sender;
  private final List<Holding> holdings;

  LockRow(Tree tree, Request.AtLocks<?> request) {
    this.rows = tree.rows(request.directory());
    this.key = RowKeys.numbered(RowKeys.LOCKS, request.inodeNumber());
    this.sender = tree.visit().call().sender();
    this.holdings = new ArrayList<>(rows.get(key, in -> in.list(Holding::read)).orElse(List.of()));
  }

  Reply.Tested test(FileLock wanted) {
    return new Reply.Tested(
        holdings.stream()
            .flatMap(
                holding ->
                    holding.locks().obstacleTo(wanted, holding.holder().equals(sender)).stream()
                        .map(
                            lock ->
                                new Reply.Tested.Obstacle(lock, holding.holder(), holding.term())))
            .findFirst());
  }

  Reply.Done set(FileLock wanted, long term) {
    if (test(wanted).obstacle().isPresent()) {
      throw new BerthException(Errno.EBUSY, "someone else holds a lock");
    }
    holdings.add(new Holding(sender, term, takeSenders().with(wanted)));
    if (holdings.stream().mapToInt(holding -> holding.locks().locks().size()).sum()
        > FileLock.MAX_PER_FILE) {
      throw new BerthException(Errno.ENOLCK, "a file may have at most 4,096 locks");
    }
    return store();
  }

  Reply.Done reclaim(LockSet expected, long term) {
    if (!takeSenders().equals(expected)) {
      throw new BerthException(Errno.ECANCELED, "the locks have been broken");
    }
    holdings.add(new Holding(sender, term, expected));
    return store();
  }

  Reply.Done free(long node, long term) {
    return holdings.removeIf(holding -> holding.holder().node() == node && holding.term() <= term)
        ? store()
        : new Reply.Done();
  }

  private LockSet takeSenders() {
    Optional<Holding> own =
        holdings.stream().filter(holding -> holding.holder().equals(sender)).findFirst();
    own.ifPresent(holdings::remove);
    return own.map(Holding::locks).orElse(LockSet.EMPTY);
  }

  private Reply.Done store() {
    holdings.removeIf(holding -> holding.locks().isEmpty());
    if (holdings.isEmpty()) {
      rows.delete(key);
    } else {
      rows.put(key, out -> out.list(holdings, Holding::write));
    }
    return new Reply.Done();
  }
}
