package dev.berth.maintenance.image;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.node.Backstage;
import dev.berth.client.node.Cut;
import dev.berth.maintenance.registry.Registration;
import dev.berth.maintenance.registry.Registry;
import java.util.function.Function;

/** Makes a snapshot of exactly one moment. */
public final class Moment {
  private static final int MAX_CUTS = 5;

  private Moment() {}

  /** The first reading after a crash fences the journals that were left open, and is done again. */
  public static Registration register(Backstage backstage, Function<Cut, Registration> capture) {
    for (int cuts = 0; cuts < MAX_CUTS; cuts++) {
      try (Cut cut = backstage.cut(false)) {
        Registration made = capture.apply(cut);
        if (cut.isExact()) {
          Registry.snapshots(backstage.live()).add(made, cut.hold());
          return made;
        }
      }
    }
    throw new BerthException(
        Errno.EBUSY, "nodes keep failing while the snapshot is taken; try again");
  }
}
