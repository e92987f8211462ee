package dev.berth.prt.data;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.BerthException;
import dev.berth.prt.cache.SpillArea.Spilled;
import dev.berth.prt.format.Block;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.format.Slice;
import dev.berth.prt.runtime.Futures;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** A data object that is not stored yet: in memory, or spilled. Thread-safe; no method waits. */
final class Pack {
  final ObjectId id;
  final String key;

  // Guarded by this.
  private final Map<Integer, byte[]> blocks = new TreeMap<>();
  private @Nullable Spilled spilled;
  private @Nullable CompletableFuture<Void> onFilled;
  private int bytes;
  private int filledBytes;
  private boolean released;

  Pack(ObjectId id) {
    this.id = id;
    this.key = Keys.data(id);
  }

  synchronized int bytes() {
    return bytes;
  }

  /** Gives blocks their addresses. {@link #fill} must follow. */
  synchronized List<BlockAddress> reserve(List<Block> added) {
    List<BlockAddress> addresses = new ArrayList<>(added.size());
    for (Block block : added) {
      addresses.add(new BlockAddress(id, bytes, block.storedBytes()));
      bytes += block.storedBytes();
    }
    return addresses;
  }

  /** Checksums and encrypts blocks for their addresses, which is slow and so takes no lock. */
  void fill(List<Block> added, List<BlockAddress> addresses, Executor executor) {
    for (int i = 0; i < added.size(); i++) {
      int offset = addresses.get(i).offset();
      byte[] stored = added.get(i).place(key, offset);
      CompletableFuture<Void> waiting;
      synchronized (this) {
        blocks.put(offset, stored);
        filledBytes += stored.length;
        waiting = filledBytes == bytes ? onFilled : null;
      }
      if (waiting != null) {
        executor.execute(() -> waiting.complete(null));
      }
    }
  }

  /** Completes when every block is in its place. No more may be reserved. */
  synchronized CompletableFuture<Void> filled() {
    if (onFilled == null) {
      onFilled = filledBytes == bytes ? Futures.done() : new CompletableFuture<>();
    }
    return onFilled;
  }

  synchronized boolean isSpilled() {
    return spilled != null;
  }

  synchronized List<byte[]> inMemory() {
    return List.copyOf(blocks.values());
  }

  synchronized void moveTo(Spilled place) {
    spilled = place;
    blocks.clear();
  }

  /** Returns the parts of the object, verified if they come from the disk. */
  synchronized CompletableFuture<List<byte[]>> parts() {
    return spilled == null ? completedFuture(inMemory()) : spilled.readAll().thenApply(List::of);
  }

  /** Returns a block as it will be stored, or nothing if the store has it by now. */
  CompletableFuture<Optional<byte[]>> read(BlockAddress address) {
    Spilled place;
    synchronized (this) {
      if (spilled == null) {
        return completedFuture(Optional.ofNullable(blocks.get(address.offset())));
      }
      place = spilled;
    }
    return place
        .read(address.offset(), address.storedBytes())
        .thenApply(stored -> Optional.of(checked(stored, address, place)))
        .exceptionallyCompose(
            failure -> isReleased() ? completedFuture(Optional.empty()) : failedFuture(failure));
  }

  /** Frees its room on the disk, once it is stored. */
  synchronized void release() {
    released = true;
    if (spilled != null) {
      spilled.release();
    }
  }

  private synchronized boolean isReleased() {
    return released;
  }

  private byte[] checked(byte[] stored, BlockAddress address, Spilled place) {
    try {
      Block.check(Slice.of(stored), key, address.offset());
      return stored;
    } catch (BerthException e) {
      throw place.damaged();
    }
  }
}
