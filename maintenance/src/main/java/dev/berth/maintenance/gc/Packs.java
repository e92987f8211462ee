package dev.berth.maintenance.gc;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.client.node.Backstage;
import dev.berth.maintenance.image.Window;
import dev.berth.metatable.Ledger;
import dev.berth.metatable.Row;
import dev.berth.metatable.Run;
import dev.berth.metatable.RunWriter;
import dev.berth.prt.data.Moves;
import dev.berth.prt.format.Damage;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.scratch.Scratch;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * Where each live block is. A block keeps its address for good, so a pack that is mostly dead is
 * rewritten by noting in the ledger where its blocks have gone.
 */
final class Packs {
  private static final int FETCHING_AT_ONCE = 3;

  private static final Bytes LISTED = Bytes.utf8("listed");

  private record Fetched(ObjectId pack, Optional<byte[]> bytes) {}

  /** A stored pack's live bytes, and the objects that those were first stored in. */
  private record Use(long bytes, List<ObjectId> origins) {
    static final Use NONE = new Use(0, List.of());

    static Use read(Bytes value) {
      Decoder in = new Decoder(value, "marks");
      return new Use(in.number(), in.list(ObjectId::read));
    }

    Bytes plus(long more, ObjectId origin) {
      List<ObjectId> all = new ArrayList<>(origins);
      all.add(origin);
      return new Encoder().number(bytes + more).list(all, ObjectId::write).toBytes();
    }
  }

  private final Backstage backstage;
  private final Scheduler scheduler;
  private final Sweep sweep;
  private final Marks marks;
  private final Tally tally;
  private final Scratch.SpillMap placesByOrigin;
  private final Scratch.SpillMap useByPack;

  /** The packs that must exist, each with whether the listing has shown it. */
  private final Scratch.SpillMap required;

  Packs(Backstage backstage, Sweep sweep, Marks marks, Scratch scratch, Tally tally) {
    this.backstage = backstage;
    this.scheduler = backstage.scheduler();
    this.sweep = sweep;
    this.marks = marks;
    this.tally = tally;
    this.placesByOrigin = scratch.newMap();
    this.useByPack = scratch.newMap();
    this.required = scratch.newMap();
  }

  /** Follows the marks through the moves of earlier collections. */
  void locate(Ledger.Edition old) {
    for (Marks.Marked marked : marks.objects()) {
      marked.ranges().ifPresent(ranges -> locate(marked.id(), ranges, old));
    }
  }

  private void locate(ObjectId origin, Ranges ranges, Ledger.Edition old) {
    Optional<Moves> moves = scheduler.await(backstage.ledger().lookUp(old, origin));
    Function<Ranges, List<Moves.Move>> follow =
        some -> moves.map(found -> some.follow(origin, found)).orElse(List.of());
    Ranges needed = marks.required(origin);
    long found = 0;
    for (Moves.Move move : follow.apply(needed)) {
      required.put(Ledger.keyOf(move.to().object()), Bytes.EMPTY);
      found += move.to().storedBytes();
    }
    if (found != needed.bytes()) {
      throw Damage.of(Keys.data(origin), "a file needs a part that was collected earlier");
    }
    List<Moves.Move> places = follow.apply(ranges);
    placesByOrigin.put(Ledger.keyOf(origin), new Moves(places).toBytes());
    Map<ObjectId, Long> bytes = new LinkedHashMap<>();
    places.forEach(
        move -> bytes.merge(move.to().object(), (long) move.to().storedBytes(), Long::sum));
    bytes.forEach(
        (pack, count) -> {
          tally.liveBytes += count;
          useByPack.put(Ledger.keyOf(pack), use(pack).plus(count, origin));
        });
  }

  /** Copies the live blocks of each pack that is more than half dead. */
  void repack(boolean dryRun) {
    NewPacks out = new NewPacks(backstage);
    Window<Fetched> window =
        new Window<>(scheduler, FETCHING_AT_ONCE, fetched -> copy(fetched, out));
    sweep.forEachCovered(
        Keys.DATA,
        (pack, object) -> {
          required.put(Ledger.keyOf(pack), LISTED);
          long live = use(pack).bytes();
          if (live == 0 || 2 * live >= object.sizeBytes() || !sweep.isPastGrace(object)) {
            return;
          }
          if (dryRun) {
            emptied(pack);
          } else {
            window.add(
                backstage.store().get(object.key()).thenApply(bytes -> new Fetched(pack, bytes)));
          }
        });
    window.drain();
    out.finish();
    required.keys().forEachRemaining(this::requireListed);
  }

  boolean isNeeded(ObjectId pack) {
    return use(pack).bytes() > 0;
  }

  /** Returns runs with a row for each live object that the cut may judge. */
  List<Run> writeLedger() {
    RunWriter rows =
        new RunWriter(backstage.tables(), backstage.incarnation(), scheduler, Bytes.EMPTY);
    for (Marks.Marked marked : marks.objects()) {
      ObjectId id = marked.id();
      Moves places = marked.ranges().isPresent() ? places(id) : Moves.NONE;
      boolean gone = marked.ranges().isPresent() && places.ranges().isEmpty();
      boolean inPlace = places.ranges().stream().allMatch(move -> move.to().object().equals(id));
      if (sweep.watermark.covers(id) && !gone) {
        rows.add(new Row(Ledger.keyOf(id), (inPlace ? Moves.NONE : places).toBytes()));
      }
    }
    return rows.finish();
  }

  private void copy(Fetched fetched, NewPacks out) {
    ObjectId pack = fetched.pack();
    List<ObjectId> origins = use(pack).origins();
    byte[] bytes;
    try {
      bytes = fetched.bytes().orElseThrow(() -> Damage.missing(Keys.data(pack)));
      for (ObjectId origin : origins) {
        places(origin).ranges().stream()
            .filter(move -> move.to().object().equals(pack))
            .forEach(move -> NewPacks.verify(backstage.store().encryption(), bytes, origin, move));
      }
    } catch (BerthException e) {
      tally.problem(e);
      return;
    }
    for (ObjectId origin : origins) {
      List<Moves.Move> moves = new ArrayList<>(places(origin).ranges());
      moves.replaceAll(move -> move.to().object().equals(pack) ? out.add(bytes, move) : move);
      placesByOrigin.put(Ledger.keyOf(origin), new Moves(moves).toBytes());
    }
    emptied(pack);
  }

  private void emptied(ObjectId pack) {
    tally.repackedObjects++;
    tally.rewrittenBytes += use(pack).bytes();
    useByPack.put(Ledger.keyOf(pack), Use.NONE.plus(0, pack));
  }

  /**
   * If an edition of the ledger has been lost, the blocks are in a pack that looks like garbage.
   */
  private void requireListed(Bytes key) {
    ObjectId pack = Ledger.idOf(key);
    if (sweep.watermark.covers(pack) && !required.get(key).equals(Optional.of(LISTED))) {
      throw Damage.missing(Keys.data(pack));
    }
  }

  private Use use(ObjectId pack) {
    return useByPack.get(Ledger.keyOf(pack)).map(Use::read).orElse(Use.NONE);
  }

  private Moves places(ObjectId origin) {
    return Moves.read(new Decoder(placesByOrigin.get(Ledger.keyOf(origin)).orElseThrow(), "marks"));
  }
}
