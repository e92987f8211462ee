package dev.berth.maintenance;

import dev.berth.BerthException;
import dev.berth.client.Volume;
import dev.berth.client.node.Backstage;
import dev.berth.maintenance.fsck.Check;
import java.util.function.Consumer;

/** Looks for damage in all of a volume's trees, while other nodes write. Thread-safe. */
public final class Checker {
  /** How much a check reads. */
  public enum Depth {
    /** Every row, and a listing of the data objects. */
    STRUCTURE,
    /** Also every block of data, once. */
    DATA
  }

  /** What a check may change. No choice deletes an object. */
  public enum Repair {
    NONE,
    /** Mends what loses nothing, and copies what is readable of the rest to /lost+found. */
    SALVAGE,
    /**
     * Also makes each damaged directory of what is readable in it, and drops names that lead
     * nowhere. The collector may then take whatever only the unreadable rows knew of.
     */
    ACCEPT_LOSS
  }

  /**
   * What a check saw. A directory that is the same in several trees may count once.
   *
   * @param readBytes the stored bytes of the blocks that were read
   * @param repaired findings that are gone
   * @param remaining findings that are not
   */
  public record Report(
      long trees, long directories, long files, long readBytes, long repaired, long remaining) {}

  private final Backstage backstage;

  private Checker(Volume live) {
    this.backstage = Backstage.of(live);
  }

  /** Checks a volume that was opened read-only without a cut, so nobody may be writing to it. */
  public static Checker of(Volume volume) {
    return new Checker(volume.live());
  }

  /**
   * Checks the volume as it is at one moment, and again after any repair. It may be killed at any
   * instant. Rows that this process has cached are not read again, so open the volume for it.
   *
   * @param onFinding is called on the caller's thread
   * @throws BerthException EIO if the store fails, which is never taken for damage; EBUSY if it is
   *     to repair while a collection, another check or the taking of a snapshot is under way
   */
  public Report check(Depth depth, Repair repair, Consumer<Finding> onFinding) {
    return Check.run(backstage, depth, repair, onFinding);
  }
}
