package dev.berth.maintenance.fsck;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.client.inode.Body;
import dev.berth.client.inode.Inode;
import dev.berth.client.node.Backstage;
import dev.berth.metatable.Ledger;
import dev.berth.metatable.StoredRows;
import dev.berth.prt.data.BlockAddress;
import dev.berth.prt.data.Extent;
import dev.berth.prt.data.Moves;
import dev.berth.prt.format.Damage;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Lru;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.scratch.Scratch;
import dev.berth.prt.store.Listing;
import dev.berth.prt.store.ObjectStore;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;

/** Tells which parts of a file cannot be read, from one listing of the data and from the ledger. */
final class Blocks {
  private static final int CACHED_MOVES = 1 << 18;

  /** A range of a file that is lost. */
  record Gap(long from, long to, String reason) {}

  private final Backstage backstage;
  private final Scheduler scheduler;
  private final Scratch.SpillMap condemned;
  private final Lru<ObjectId, Moves> recentMoves = new Lru<>(CACHED_MOVES);
  private Optional<Ledger.Edition> edition;
  private Scratch.SpillMap sizes;
  private Scratch.SpillMap moves;
  private Optional<BerthException> ledgerDamage = Optional.empty();
  private BiConsumer<BlockAddress, BlockAddress> onPresent = (place, address) -> {};

  /** A collector that began before the cut may still repack, and then it looks again. */
  Blocks(Backstage backstage, Scratch scratch, Scratch.SpillMap condemned) {
    this.backstage = backstage;
    this.scheduler = backstage.scheduler();
    this.condemned = condemned;
    do {
      edition = latestEdition();
      sizes = scratch.newMap();
      moves = scratch.newMap();
      edition.ifPresent(this::loadMoves);
      loadSizes();
    } while (!latestEdition().equals(edition));
  }

  Optional<BerthException> ledgerDamage() {
    return ledgerDamage;
  }

  /** From now on, passes on the place and the address of each block that seems to be there. */
  void onPresent(BiConsumer<BlockAddress, BlockAddress> action) {
    onPresent = action;
  }

  /** Notes a block that is there, but wrong. */
  void condemn(BlockAddress address, String reason) {
    condemned.put(key(address), Bytes.utf8(reason));
  }

  /** Returns a file's gaps in order. Those that touch are joined. */
  List<Gap> gaps(Inode inode) {
    List<Gap> gaps = new ArrayList<>(0);
    if (inode.body() instanceof Body.Regular file) {
      file.content().extents().forEach(extent -> addGaps(extent, gaps));
    }
    return gaps;
  }

  /** Returns a key that sorts by object, and then by offset. */
  static Bytes key(BlockAddress address) {
    return new Encoder().raw(Ledger.keyOf(address.object())).u64(address.offset()).toBytes();
  }

  private void addGaps(Extent extent, List<Gap> gaps) {
    if (extent.source() instanceof Extent.Stored stored) {
      fault(stored.address()).ifPresent(reason -> addGap(extent, reason, gaps));
    } else if (extent.source() instanceof Extent.Page page) {
      List<Extent> children = List.of();
      try {
        children = scheduler.await(backstage.data().expand(extent, page));
      } catch (BerthException e) {
        addGap(extent, Round.requireDamage(e).getMessage(), gaps);
      }
      children.forEach(child -> addGaps(child, gaps));
    }
  }

  private static void addGap(Extent extent, String reason, List<Gap> gaps) {
    int last = gaps.size() - 1;
    if (last >= 0 && gaps.get(last).to() == extent.offset()) {
      gaps.set(last, new Gap(gaps.get(last).from(), extent.end(), gaps.get(last).reason()));
    } else {
      gaps.add(new Gap(extent.offset(), extent.end(), reason));
    }
  }

  private Optional<String> fault(BlockAddress address) {
    Optional<BlockAddress> found = placeOf(address);
    if (found.isEmpty()) {
      return Optional.of(
          "a collection took a part of " + Keys.data(address.object()) + " for garbage");
    }
    BlockAddress place = found.get();
    Optional<Long> size =
        sizes.get(Ledger.keyOf(place.object())).map(value -> new Decoder(value, "size").number());
    if (size.isEmpty()) {
      return Optional.of(Damage.missing(Keys.data(place.object())).getMessage());
    }
    if (size.get() < place.end()) {
      return Optional.of(Damage.of(Keys.data(place.object()), "it is too short").getMessage());
    }
    onPresent.accept(place, address);
    return condemned.get(key(address)).flatMap(Bytes::asUtf8);
  }

  /** Returns nothing if the ledger has left the block out. */
  private Optional<BlockAddress> placeOf(BlockAddress address) {
    ObjectId origin = address.object();
    Optional<Moves> row = Optional.ofNullable(recentMoves.get(origin)).or(() -> load(origin));
    if (row.isEmpty()) {
      boolean judged = edition.filter(it -> it.watermark().covers(origin)).isPresent();
      return Optional.of(address).filter(any -> !judged || ledgerDamage.isPresent());
    }
    return row.get().equals(Moves.NONE) ? Optional.of(address) : row.get().locate(address);
  }

  private Optional<Moves> load(ObjectId origin) {
    Optional<Moves> row =
        moves.get(Ledger.keyOf(origin)).map(value -> Moves.read(new Decoder(value, Keys.LEDGERS)));
    row.ifPresent(found -> recentMoves.put(origin, found, 1L + found.ranges().size()));
    return row;
  }

  private Optional<Ledger.Edition> latestEdition() {
    try {
      return Optional.of(scheduler.await(backstage.ledger().latest()));
    } catch (BerthException e) {
      ledgerDamage = Optional.of(Round.requireDamage(e));
      return Optional.empty();
    }
  }

  private void loadMoves(Ledger.Edition from) {
    AtomicReference<BerthException> damage = new AtomicReference<>();
    StoredRows.of(backstage.tables(), from.runs())
        .scanReadable(Bytes.EMPTY, scheduler, damage::set)
        .forEach(row -> moves.put(row.key(), row.value()));
    ledgerDamage = Optional.ofNullable(damage.get());
  }

  private void loadSizes() {
    for (ObjectStore.Listed object : new Listing(backstage.store(), scheduler, Keys.DATA)) {
      Bytes size = new Encoder().number(object.sizeBytes()).toBytes();
      ObjectId.parse(object.key().substring(Keys.DATA.length()))
          .ifPresent(id -> sizes.put(Ledger.keyOf(id), size));
    }
  }
}
