package dev.berth.prt.data;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.Errno;
import dev.berth.prt.format.Block;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.Kind;
import dev.berth.prt.format.Slice;
import dev.berth.prt.runtime.Failures;
import dev.berth.prt.runtime.Scheduler;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A node's access to file data: the way in to this package. Thread-safe. */
public final class DataStore {
  private final PackWriter packs;
  private final RangeCache ranges;
  private final Relocations relocations;
  private final Holds holds;
  private final DataLayout layout;
  private final Scheduler scheduler;

  public DataStore(
      PackWriter packs,
      RangeCache ranges,
      Relocations relocations,
      DataLayout layout,
      Scheduler scheduler) {
    this.relocations = relocations;
    this.holds = new Holds(packs.incarnation(), packs);
    this.packs = packs;
    this.ranges = ranges;
    this.layout = layout;
    this.scheduler = scheduler;
  }

  public PackWriter packs() {
    return packs;
  }

  public Holds holds() {
    return holds;
  }

  public DataLayout layout() {
    return layout;
  }

  public WriteBuffer newBuffer() {
    return new WriteBuffer(packs, layout);
  }

  /** Returns whether the list is too long for an inode, and should be given to {@link #spill}. */
  public boolean isLong(List<Extent> extents) {
    return extents.size() > layout.rootExtents();
  }

  /** Returns the same content with a short list, the rest having gone into pages. */
  public CompletableFuture<ExtentList> spill(ExtentList content) {
    return new ExtentTree(this, layout)
        .balance(content.extents())
        .thenApply(root -> new ExtentList(content.size(), root));
  }

  /** Returns the same content in a form that may be laid over a file at a position. */
  public ExtentList fitFor(long position, ExtentList content) {
    // Only a file's first bytes may be inline, which bounds its row.
    return position <= layout.inlineBytes() - content.size() ? content : packInline(content);
  }

  /** Returns the same content with its inline bytes moved to a pack. */
  public ExtentList packInline(ExtentList content) {
    List<Extent> extents = new ArrayList<>(content.extents());
    extents.replaceAll(
        extent ->
            extent.source() instanceof Extent.Inline inline
                ? new Extent(
                    extent.offset(),
                    extent.length(),
                    new Extent.Stored(write(new Encoder().raw(inline.bytes()))),
                    extent.sourceOffset())
                : extent);
    return new ExtentList(content.size(), extents);
  }

  BlockAddress write(Encoder content) {
    return packs.add(List.of(content.toBlock(packs.encryption()))).get(0);
  }

  Slice readNow(BlockAddress address) {
    return scheduler.await(read(address));
  }

  /** Reads and verifies a block, wherever it is. */
  CompletableFuture<Slice> read(BlockAddress address) {
    Pack pack = packs.unstored(address);
    if (pack == null) {
      return readAt(relocations.known(address), address);
    }
    return pack.read(address)
        .thenCompose(
            found ->
                found.isPresent()
                    ? completedFuture(open(Slice.of(found.get()), address))
                    : readAt(address, address));
  }

  private Slice open(Slice stored, BlockAddress address) {
    return Block.open(packs.encryption(), stored, Keys.data(address.object()), address.offset());
  }

  private CompletableFuture<Slice> readAt(BlockAddress place, BlockAddress address) {
    return ranges
        .readBlock(
            Keys.data(place.object()),
            place.offset(),
            place.storedBytes(),
            stored -> open(stored, address))
        .exceptionallyCompose(
            failure ->
                Failures.is(failure, Errno.EBADMSG)
                    ? relocations
                        .find(address, place)
                        .thenCompose(
                            other ->
                                other
                                    .map(next -> readAt(next, address))
                                    .orElse(failedFuture(failure)))
                    : failedFuture(failure));
  }

  Relocations relocations() {
    return relocations;
  }

  BlockAddress placeOf(BlockAddress address) {
    return relocations.known(address);
  }

  /** Returns the extents that a range of a page stands for, at their offsets in the file. */
  public CompletableFuture<List<Extent>> expand(Extent extent, Extent.Page page) {
    return read(page.address())
        .thenApply(
            content -> {
              Decoder in =
                  Kind.EXTENT_PAGE.decoder(content.asArray(), Keys.data(page.address().object()));
              long from = extent.sourceOffset();
              return ExtentList.within(Extent.readAll(in), from, from + extent.length()).stream()
                  .map(child -> child.shift(extent.offset() - from))
                  .toList();
            });
  }

  public RangeCache ranges() {
    return ranges;
  }

  Scheduler scheduler() {
    return scheduler;
  }
}
