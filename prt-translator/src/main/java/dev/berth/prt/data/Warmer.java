package dev.berth.prt.data;

import dev.berth.prt.cache.WarmPlan;
import dev.berth.prt.format.Damage;
import dev.berth.prt.format.Keys;
import java.util.List;

/** Finds where the blocks of files are, and adds them to a plan. It waits. */
public record Warmer(DataStore data, WarmPlan plan) {

  public void add(List<Extent> extents) {
    for (Extent extent : extents) {
      if (extent.source() instanceof Extent.Stored stored) {
        add(stored.address());
      } else if (extent.source() instanceof Extent.Page page) {
        add(page.address());
        add(data.scheduler().await(data.expand(extent, page)));
      }
    }
  }

  private void add(BlockAddress address) {
    if (data.packs().unstored(address) != null) {
      data.scheduler().await(data.packs().flush(data.packs().ticket()));
    }
    BlockAddress place = data.placeOf(address);
    while (!plan.add(Keys.data(place.object()), place.offset(), place.storedBytes())) {
      String missing = Keys.data(place.object());
      place =
          data.scheduler()
              .await(data.relocations().find(address, place))
              .orElseThrow(() -> Damage.missing(missing));
    }
  }
}
