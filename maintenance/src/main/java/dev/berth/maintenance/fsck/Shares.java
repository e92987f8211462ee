package dev.berth.maintenance.fsck;

import dev.berth.Bytes;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.Tally;
import dev.berth.client.leader.RowKeys;
import dev.berth.client.leader.StoredDirectory;
import dev.berth.client.protocol.Request;
import dev.berth.prt.format.DirectoryId;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Checks the counts of split directories, of which only the sum over all partitions is exact. */
final class Shares {
  /** By how much the partitions so far undercount, and the rows that say so. */
  private static final class Sum {
    final List<Request.Mend.Seen> seen = new ArrayList<>();
    long entries;
    long subdirectories;
    Bytes path = Bytes.EMPTY;
    Optional<Inode> first = Optional.empty();
  }

  private final Inspection inspection;
  private final Map<DirectoryId, Sum> byDirectory = new LinkedHashMap<>();

  Shares(Inspection inspection) {
    this.inspection = inspection;
  }

  /**
   * Takes a partition's inode with the counts that it has recorded, and with those that are true.
   */
  void add(Bytes path, Remains partition, Inode recorded, Inode right) {
    Sum sum = byDirectory.computeIfAbsent(partition.id.first(), absent -> new Sum());
    sum.entries += right.body().size() - recorded.body().size();
    sum.subdirectories += right.links() - recorded.links();
    sum.seen.add(partition.seen(RowKeys.TALLY));
    if (partition.id.partition() == 0) {
      sum.path = path;
      sum.first = Optional.of(recorded);
    }
  }

  void finish() {
    if (inspection.isWhole()) {
      byDirectory.forEach(
          (directory, sum) -> sum.first.ifPresent(first -> check(directory, sum, first)));
    }
  }

  private void check(DirectoryId directory, Sum sum, Inode first) {
    if (sum.entries != 0 || sum.subdirectories != 0) {
      Tally old = Tally.of(first);
      Tally right =
          old.withCounts(old.entries() + sum.entries, old.subdirectories() + sum.subdirectories);
      inspection.report(
          sum.path,
          "the directory's counts are off by %d entries and %d links"
              .formatted(-sum.entries, -sum.subdirectories),
          inspection.repairs.mend(
              directory, sum.seen, List.of(StoredDirectory.tallyRow(right.applyTo(first)))));
    }
  }
}
