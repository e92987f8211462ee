package dev.berth.metatable;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.prt.data.BlockAddress;
import dev.berth.prt.data.Moves;
import dev.berth.prt.data.RangeCache;
import dev.berth.prt.data.Relocations;
import dev.berth.prt.format.Damage;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.Kind;
import dev.berth.prt.format.NumberedLog;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.format.Watermark;
import dev.berth.prt.runtime.Fresh;
import dev.berth.prt.runtime.Lru;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.store.ObjectStore;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * What the collector last found live, and where it has moved blocks. It is consulted only when an
 * object is missing, to tell a repack or garbage from damage. Thread-safe; no method waits.
 */
public final class Ledger implements Relocations {
  private static final int CACHE_BYTES = 4 << 20;
  private static final int REMEMBERED_MOVES = 1 << 18;

  /**
   * One collection's findings.
   *
   * @param runs have a row for each live object that the watermark covers: a data object's {@link
   *     Moves}, and the same empty list for a table
   */
  public record Edition(long number, Watermark watermark, List<Run> runs) {}

  private final NumberedLog log;
  private final Scheduler scheduler;
  private final Tables tables;
  private final Fresh<Edition> latest = new Fresh<>(this::fetch);
  private volatile Edition known = new Edition(0, new Watermark(0, new TreeMap<>()), List.of());

  /** Guarded by itself. */
  private final Lru<ObjectId, Moves> moved = new Lru<>(REMEMBERED_MOVES);

  public Ledger(ObjectStore store, RangeCache ranges, TableLayout layout, Scheduler scheduler) {
    this.log = new NumberedLog(store, Keys.LEDGERS, Kind.LEDGER);
    this.scheduler = scheduler;
    this.tables = new Tables(store, ranges, layout, CACHE_BYTES, table -> completedFuture(false));
  }

  /** Returns the key of an object's row. Rows sort as their ids do. */
  public static Bytes keyOf(ObjectId id) {
    return new Encoder().u64(id.writer()).u64(id.counter()).toBytes();
  }

  public static ObjectId idOf(Bytes key) {
    Decoder in = new Decoder(key, Keys.LEDGERS);
    return new ObjectId(in.u64(), in.u64());
  }

  public CompletableFuture<Edition> latest() {
    return latest.get();
  }

  /** Returns whether an edition was the next. Nothing that it leaves out may be deleted before. */
  public CompletableFuture<Boolean> publish(Edition edition) {
    Encoder record = Kind.LEDGER.encoder().u64(scheduler.random().nextLong());
    edition.watermark().write(record);
    return log.append(edition.number(), record.list(edition.runs(), Run::write));
  }

  /** Returns an object's moves, or nothing if it had been collected by that edition. */
  public CompletableFuture<Optional<Moves>> lookUp(Edition edition, ObjectId id) {
    return edition.watermark().covers(id)
        ? StoredRows.of(tables, edition.runs())
            .get(keyOf(id))
            .thenApply(row -> row.map(value -> Moves.read(new Decoder(value, Keys.LEDGERS))))
        : completedFuture(Optional.of(Moves.NONE));
  }

  public CompletableFuture<Boolean> isCollected(ObjectId id) {
    return consult(id, Optional::isEmpty).thenApply(Optional::isEmpty);
  }

  @Override
  public BlockAddress known(BlockAddress address) {
    synchronized (moved) {
      Moves moves = moved.get(address.object());
      return moves == null ? address : moves.locate(address).orElse(address);
    }
  }

  @Override
  public CompletableFuture<Optional<BlockAddress>> find(
      BlockAddress address, BlockAddress missedAt) {
    Function<Optional<Moves>, Optional<BlockAddress>> placeIn =
        row ->
            row.flatMap(
                moves -> moves.equals(Moves.NONE) ? Optional.of(address) : moves.locate(address));
    // An edition that is not the newest may lead back to an earlier place.
    Predicate<Optional<Moves>> isNews =
        row ->
            !row.equals(Optional.of(Moves.NONE))
                && !placeIn.apply(row).equals(Optional.of(missedAt));
    return consult(address.object(), isNews)
        .thenApply(
            row -> {
              BlockAddress place = placeIn.apply(row).orElseThrow(Ledger::collected);
              remember(address.object(), row.orElseThrow());
              return Optional.of(place).filter(other -> !other.equals(missedAt));
            });
  }

  static BerthException collected() {
    return new BerthException(Errno.ESTALE, "it has been removed, and its space reclaimed");
  }

  /** Looks in the edition at hand, and asks for a newer one unless that explains the miss. */
  private CompletableFuture<Optional<Moves>> consult(
      ObjectId id, Predicate<Optional<Moves>> explains) {
    Edition edition = known;
    CompletableFuture<Optional<Moves>> row = lookUp(edition, id);
    return row.handle((found, failure) -> failure == null && explains.test(found))
        .thenCompose(
            enough ->
                enough
                    ? row
                    : latest()
                        .thenCompose(
                            now -> now.number() == edition.number() ? row : consult(id, explains)));
  }

  private void remember(ObjectId id, Moves moves) {
    synchronized (moved) {
      moved.put(id, moves, 1 + moves.ranges().size());
    }
  }

  private CompletableFuture<Edition> fetch() {
    return log.newest()
        .thenCompose(
            number ->
                number <= known.number()
                    ? completedFuture(known)
                    : log.read(number).thenApply(found -> learn(number, found)));
  }

  private Edition learn(long number, Optional<Decoder> record) {
    Decoder in = record.orElseThrow(() -> Damage.missing(log.key(number)));
    in.u64();
    known = new Edition(number, Watermark.read(in), in.list(Run::read));
    return known;
  }
}
