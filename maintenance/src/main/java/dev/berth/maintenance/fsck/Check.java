package dev.berth.maintenance.fsck;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.node.Backstage;
import dev.berth.maintenance.Checker;
import dev.berth.maintenance.Finding;
import dev.berth.prt.scratch.Scratch;
import java.util.Optional;
import java.util.function.Consumer;

/** One run of the checker. A repair may uncover more to repair, so it goes on until none does. */
public final class Check {
  private static final long SCRATCH_BYTES = 48 << 20;
  private static final int MAX_REPAIRING_ROUNDS = 8;

  private final Backstage backstage;
  private final Consumer<Finding> onFinding;
  private final Scratch.SpillMap told;
  private final Scratch.SpillMap badBlocks;
  private long readBytes;
  private long repaired;

  private Check(Backstage backstage, Consumer<Finding> onFinding, Scratch scratch) {
    this.backstage = backstage;
    this.onFinding = onFinding;
    this.told = scratch.newMap();
    this.badBlocks = scratch.newMap();
  }

  public static Checker.Report run(
      Backstage backstage,
      Checker.Depth depth,
      Checker.Repair repair,
      Consumer<Finding> onFinding) {
    if (repair != Checker.Repair.NONE && backstage.live().isReadOnly()) {
      throw new BerthException(Errno.EROFS, "a volume that is open read-only cannot be repaired");
    }
    try (Scratch scratch = new Scratch(SCRATCH_BYTES / 4)) {
      Check check = new Check(backstage, onFinding, scratch);
      Round.Counts counts = check.round(depth, repair);
      for (int done = 1; counts.unsettled; done++) {
        counts =
            check.round(
                Checker.Depth.STRUCTURE,
                done < MAX_REPAIRING_ROUNDS ? repair : Checker.Repair.NONE);
      }
      return new Checker.Report(
          counts.trees,
          counts.directories,
          counts.files,
          check.readBytes,
          check.repaired,
          counts.remaining);
    }
  }

  private Round.Counts round(Checker.Depth depth, Checker.Repair repair) {
    try (Scratch scratch = new Scratch(SCRATCH_BYTES);
        Moment moment = new Moment(backstage, repair != Checker.Repair.NONE)) {
      Blocks blocks = new Blocks(backstage, scratch, badBlocks);
      Optional<Round.Counts> clean =
          depth == Checker.Depth.DATA ? readData(moment, blocks, scratch) : Optional.empty();
      Round.Counts counts =
          clean.orElseGet(() -> new Round(moment, blocks, scratch, repair, this::tell).run());
      moment.confirm();
      return counts;
    }
  }

  /**
   * A silent walk gathers the blocks, to be read in the order of their packs. Only if anything is
   * wrong does another have to find the paths. Returns the counts if nothing is.
   */
  private Optional<Round.Counts> readData(Moment moment, Blocks blocks, Scratch scratch) {
    BlockReader reader = new BlockReader(backstage, scratch, blocks::condemn);
    blocks.onPresent(reader::add);
    Round.Counts counts = new Round(moment, blocks, scratch, Checker.Repair.NONE, any -> {}).run();
    blocks.onPresent((place, address) -> {});
    readBytes = reader.readAll();
    return Optional.of(counts).filter(it -> it.remaining == 0 && !badBlocks.keys().hasNext());
  }

  private void tell(Finding finding) {
    Bytes key = Bytes.utf8(finding.toString());
    if (told.get(key).isEmpty()) {
      told.put(key, Bytes.EMPTY);
      repaired += finding.remedy().isRepair() ? 1 : 0;
      onFinding.accept(finding);
    }
  }
}
