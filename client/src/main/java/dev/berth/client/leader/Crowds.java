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
 * The nodes that have lately changed names in each directory that this node leads, whole or in
 * part. A crowd makes a large directory split. Names are hashed, so the leaders of all its
 * partitions see the same crowd, and each can tell alone which node its partition should go to.
 * Confined to the strand.
 */
final class Crowds {
  /** A partition is busy if this part of the entries that it needs to split has changed. */
  private static final int BUSY_DIVISOR = 20;

  /** In fewer changes for each node, one may be missing by chance, and turns would be misjudged. */
  private static final int CHANGES_TO_KNOW = 16;

  /** Who changes a directory, as all its partitions here have seen. */
  private static final class Crowd {
    final NavigableMap<Long, Long> lastNanosByNode = new TreeMap<>();
    long changes;
    int partitions;
  }

  /** How busy one partition is. */
  private static final class Load {
    final Crowd crowd;
    final long sinceNanos;
    long changes;
    long countedFromNanos;
    long reviewedAtNanos;
    boolean underReview;
    boolean isSplit;

    Load(Crowd crowd, long nowNanos) {
      this.crowd = crowd;
      sinceNanos = nowNanos;
      countedFromNanos = nowNanos;
      reviewedAtNanos = nowNanos;
    }
  }

  private final Map<DirectoryId, Crowd> byDirectory = new HashMap<>();
  private final Map<DirectoryId, Load> byPartition = new HashMap<>();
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
    Load load = byPartition.computeIfAbsent(partition, absent -> newLoad(partition, nowNanos));
    Crowd crowd = load.crowd;
    crowd.lastNanosByNode.put(call.sender().node(), nowNanos);
    crowd.changes++;
    load.changes++;
    int nodes = crowd.lastNanosByNode.size();
    if (!load.isSplit
        || nodes < 2
        || crowd.changes < (long) CHANGES_TO_KNOW * nodes
        || nowNanos - load.sinceNanos < periodNanos / 5) {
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
    Load load = byPartition.get(partition);
    if (load == null || load.underReview || nowNanos - load.reviewedAtNanos < periodNanos / 20) {
      return;
    }
    load.reviewedAtNanos = nowNanos;
    Map<Long, Long> nodes = load.crowd.lastNanosByNode;
    nodes.values().removeIf(lastNanos -> nowNanos - lastNanos > periodNanos);
    boolean busy = load.changes >= splitEntries / BUSY_DIVISOR;
    if (nowNanos - load.countedFromNanos > periodNanos) {
      load.countedFromNanos = nowNanos;
      load.changes = 0;
    }
    if (busy && nodes.size() > 1) {
      load.underReview = true;
      Futures.listen(
          leader.apply(new Request.Split(partition, splitEntries, nodes.size())),
          outcome -> {
            load.underReview = false;
            load.isSplit =
                outcome.reply() instanceof Reply.Spanning it && !it.span().isWholeDirectory();
          },
          failure -> load.underReview = false);
    }
  }

  void forget(DirectoryId partition) {
    Load load = byPartition.remove(partition);
    if (load != null && --load.crowd.partitions == 0) {
      byDirectory.remove(partition.first());
    }
  }

  private Load newLoad(DirectoryId partition, long nowNanos) {
    Crowd crowd = byDirectory.computeIfAbsent(partition.first(), absent -> new Crowd());
    crowd.partitions++;
    return new Load(crowd, nowNanos);
  }

  /** All changes to a versioned bucket meet at its root, so a split would spread nothing. */
  private static boolean isPlainKey(Request<?> request) {
    return request instanceof Request.AtKey<?> it
        && it.key().versioning() == KeySpace.Versioning.OFF;
  }
}
