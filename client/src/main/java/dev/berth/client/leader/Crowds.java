package dev.berth.client.leader;

import dev.berth.client.protocol.Call;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.client.serving.KeySpace;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Futures;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/**
 * The nodes that have lately changed names in each partition that this node leads. A crowd makes a
 * large directory split. Names are hashed, so the leaders of all its partitions see the same crowd,
 * and each can tell alone which node its partition should go to. Confined to the strand.
 */
final class Crowds {
  /** A partition is busy if this part of the entries that it needs to split has changed. */
  private static final int BUSY_DIVISOR = 20;

  private static final class Crowd {
    final long sinceNanos;
    final NavigableMap<Long, Long> lastNanosByNode = new TreeMap<>();
    long changes;
    long countedFromNanos;
    long reviewedAtNanos;
    boolean underReview;
    boolean isSplit;

    Crowd(long nowNanos) {
      sinceNanos = nowNanos;
      countedFromNanos = nowNanos;
      reviewedAtNanos = nowNanos;
    }
  }

  private final Map<DirectoryId, Crowd> byPartition = new HashMap<>();
  private final long periodNanos;
  private final long splitEntries;

  Crowds(Realm realm) {
    this.periodNanos = realm.timing().leasePeriod().toNanos();
    this.splitEntries = realm.splitEntries();
  }

  /** Notes a call, and returns whether its sender should lead its partition. */
  boolean note(Call call, long nowNanos) {
    Request<?> request = call.request();
    if (request instanceof Request.Read
        || !(request instanceof Request.AtSpot<?> || isPlainKey(request))) {
      return false;
    }
    DirectoryId partition = call.directory();
    Crowd crowd = byPartition.computeIfAbsent(partition, absent -> new Crowd(nowNanos));
    crowd.lastNanosByNode.put(call.sender().node(), nowNanos);
    crowd.changes++;
    int nodes = crowd.lastNanosByNode.size();
    if (!crowd.isSplit || nodes < 2 || nowNanos - crowd.sinceNanos < periodNanos / 5) {
      return false;
    }
    int rank = crowd.lastNanosByNode.headMap(call.sender().node()).size();
    // Directories differ in where they start, or the first node would lead every first partition.
    long turn = partition.birthTable().counter() + partition.index() + partition.partition();
    return rank == Math.floorMod(turn, nodes);
  }

  /** Asks now and then for a partition to be split, if it is busy from several nodes. */
  void review(
      DirectoryId partition,
      long nowNanos,
      Function<Request.Split, CompletableFuture<Outcome>> leader) {
    Crowd crowd = byPartition.get(partition);
    if (crowd == null || crowd.underReview || nowNanos - crowd.reviewedAtNanos < periodNanos / 20) {
      return;
    }
    crowd.reviewedAtNanos = nowNanos;
    crowd.lastNanosByNode.values().removeIf(lastNanos -> nowNanos - lastNanos > periodNanos);
    boolean busy = crowd.changes >= splitEntries / BUSY_DIVISOR;
    if (nowNanos - crowd.countedFromNanos > periodNanos) {
      crowd.countedFromNanos = nowNanos;
      crowd.changes = 0;
    }
    if (busy && crowd.lastNanosByNode.size() > 1) {
      crowd.underReview = true;
      Futures.listen(
          leader.apply(new Request.Split(partition, splitEntries, crowd.lastNanosByNode.size())),
          outcome -> {
            crowd.underReview = false;
            crowd.isSplit =
                outcome.reply() instanceof Reply.Spanning it && !it.span().isWholeDirectory();
          },
          failure -> crowd.underReview = false);
    }
  }

  void forget(DirectoryId partition) {
    byPartition.remove(partition);
  }

  /** All changes to a versioned bucket meet at its root, so a split would spread nothing. */
  private static boolean isPlainKey(Request<?> request) {
    return request instanceof Request.AtKey<?> it
        && it.key().versioning() == KeySpace.Versioning.OFF;
  }
}
