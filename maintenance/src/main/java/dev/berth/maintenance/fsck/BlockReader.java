package dev.berth.maintenance.fsck;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.node.Backstage;
import dev.berth.maintenance.image.Window;
import dev.berth.metatable.Ledger;
import dev.berth.prt.data.BlockAddress;
import dev.berth.prt.format.Block;
import dev.berth.prt.format.Damage;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.format.Slice;
import dev.berth.prt.runtime.Failures;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.scratch.Scratch;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;

/** Reads and verifies a set of blocks in the order of their packs, past every cache. Used once. */
final class BlockReader {
  private static final int SPANS_AT_ONCE = 8;
  private static final int MAX_SPAN_BYTES = 4 << 20;
  private static final int MAX_SPAN_BLOCKS = 1 << 14;

  /** Fetching this much for nothing costs less than another request. */
  private static final int MAX_SKIPPED_BYTES = 256 << 10;

  /** Where a block is, and the name that it must verify under. */
  private record Wanted(BlockAddress place, BlockAddress address) {
    static Wanted read(Bytes key, Bytes value) {
      Decoder in = new Decoder(value, "blocks");
      BlockAddress address = new BlockAddress(ObjectId.read(in), in.count(), in.count());
      return new Wanted(
          new BlockAddress(Ledger.idOf(key), in.count(), address.storedBytes()), address);
    }

    Bytes value() {
      Encoder out = new Encoder();
      address.object().write(out);
      return out.number(address.offset())
          .number(address.storedBytes())
          .number(place.offset())
          .toBytes();
    }
  }

  private record Bad(Wanted block, String reason) {}

  private final Backstage backstage;
  private final Scratch.SpillMap wanted;
  private final BiConsumer<BlockAddress, String> onBad;

  BlockReader(Backstage backstage, Scratch scratch, BiConsumer<BlockAddress, String> onBad) {
    this.backstage = backstage;
    this.wanted = scratch.newMap();
    this.onBad = onBad;
  }

  void add(BlockAddress place, BlockAddress address) {
    wanted.put(Blocks.key(place), new Wanted(place, address).value());
  }

  /** Returns how many stored bytes the blocks have. */
  long readAll() {
    Window<List<Bad>> window =
        new Window<>(
            backstage.scheduler(),
            SPANS_AT_ONCE,
            found -> found.forEach(bad -> onBad.accept(bad.block().address(), bad.reason())));
    long bytes = 0;
    List<Wanted> span = new ArrayList<>();
    for (Iterator<Wanted> blocks = wanted.entries(Wanted::read); blocks.hasNext(); ) {
      Wanted block = blocks.next();
      if (!span.isEmpty() && !continues(span, block.place())) {
        window.add(readTwiceIfBad(span));
        span = new ArrayList<>();
      }
      span.add(block);
      bytes += block.place().storedBytes();
    }
    if (!span.isEmpty()) {
      window.add(readTwiceIfBad(span));
    }
    window.drain();
    wanted.close();
    return bytes;
  }

  private static boolean continues(List<Wanted> span, BlockAddress next) {
    BlockAddress last = span.get(span.size() - 1).place();
    return next.object().equals(last.object())
        && next.offset() - last.end() <= MAX_SKIPPED_BYTES
        && next.end() - span.get(0).place().offset() <= MAX_SPAN_BYTES
        && span.size() < MAX_SPAN_BLOCKS;
  }

  /** Bytes may have been spoilt on their way, or moved by a collector that began before the cut. */
  private CompletableFuture<List<Bad>> readTwiceIfBad(List<Wanted> span) {
    return read(span)
        .thenCompose(bad -> Futures.collect(bad.stream().map(it -> relocate(it.block())).toList()))
        .thenCompose(
            again ->
                Futures.collect(
                    again.stream()
                        .collect(Collectors.groupingBy(it -> it.place().object()))
                        .values()
                        .stream()
                        .map(this::read)
                        .toList()))
        .thenApply(spans -> spans.stream().flatMap(List::stream).toList());
  }

  private CompletableFuture<Wanted> relocate(Wanted block) {
    return backstage
        .ledger()
        .find(block.address(), block.place())
        .exceptionallyCompose(
            failure ->
                Failures.is(failure, Errno.ESTALE) || Failures.is(failure, Errno.EBADMSG)
                    ? CompletableFuture.completedFuture(Optional.empty())
                    : CompletableFuture.failedFuture(failure))
        .thenApply(other -> new Wanted(other.orElse(block.place()), block.address()));
  }

  /** Reads blocks of one pack with one request. */
  private CompletableFuture<List<Bad>> read(List<Wanted> span) {
    int from = span.stream().mapToInt(it -> it.place().offset()).min().orElseThrow();
    int to = span.stream().mapToInt(it -> it.place().end()).max().orElseThrow();
    return backstage
        .store()
        .get(Keys.data(span.get(0).place().object()), from, to - from)
        .thenApplyAsync(
            bytes -> span.stream().flatMap(it -> verify(it, bytes, from).stream()).toList(),
            backstage.scheduler()::execute);
  }

  private Optional<Bad> verify(Wanted block, Optional<byte[]> fetched, int from) {
    BlockAddress place = block.place();
    BlockAddress address = block.address();
    try {
      byte[] bytes = fetched.orElseThrow(() -> Damage.missing(Keys.data(place.object())));

      Block.open(
          backstage.store().encryption(),
          Slice.of(bytes).cut(place.offset() - from, place.storedBytes()),
          Keys.data(address.object()),
          address.offset());
      return Optional.empty();
    } catch (BerthException e) {
      boolean moved = fetched.isPresent() && !place.equals(address);
      return Optional.of(
          new Bad(block, e.getMessage() + (moved ? ", in " + Keys.data(place.object()) : "")));
    }
  }
}
