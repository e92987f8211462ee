package dev.berth.prt.data;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Knows where the collector has put blocks. Thread-safe; no method waits. */
public interface Relocations {
  /** Returns the block's place as last heard of: its address, unless it has been missed there. */
  BlockAddress known(BlockAddress address);

  /**
   * Finds a block that could not be read at a place.
   *
   * @return another place, or nothing if it should have been there. It fails with ESTALE if the
   *     block was garbage and has been collected.
   */
  CompletableFuture<Optional<BlockAddress>> find(BlockAddress address, BlockAddress missedAt);
}
