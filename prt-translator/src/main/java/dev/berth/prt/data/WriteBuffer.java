package dev.berth.prt.data;

import dev.berth.Bytes;
import dev.berth.prt.format.Block;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Collects one file's writes, and cuts each contiguous run of them into blocks. Keeping blocks back
 * until there are many lays a file out in one piece, whoever else is writing. Not thread-safe.
 */
public final class WriteBuffer {
  private static final int MAX_PIECES = 1024;
  private static final byte[] NO_BYTES = {};

  private record Piece(long offset, int length, Block block) {}

  private final PackWriter packs;
  private final DataLayout layout;
  private final List<Piece> pieces = new ArrayList<>();
  private long pieceBytes;
  private byte[] run = NO_BYTES;
  private long runOffset;
  private int runLength;
  private long end;
  private long heldBytes;
  private boolean mayHold = true;

  WriteBuffer(PackWriter packs, DataLayout layout) {
    this.packs = packs;
    this.layout = layout;
  }

  /** Takes up to one block's worth of the bytes, and returns how many it took. */
  public int write(long position, byte[] bytes, int offset, int length) {
    if (position != runOffset + runLength) {
      cutRun();
      runOffset = position;
    }
    int count = Math.min(length, layout.blockBytes() - runLength);
    if (runLength + count > run.length) {
      run =
          Arrays.copyOf(
              run, Math.min(layout.blockBytes(), Math.max(runLength + count, 2 * run.length)));
    }
    System.arraycopy(bytes, offset, run, runLength, count);
    runLength += count;
    end = Math.max(end, position + count);
    if (runLength == layout.blockBytes()) {
      cutRun();
    }
    account();
    return count;
  }

  /** Returns whether it must be drained before the next write. */
  public boolean isFull() {
    return pieceBytes >= layout.packBytes() || pieces.size() >= MAX_PIECES || !mayHold;
  }

  /** Returns the first offset after all that it holds, or zero. */
  public long end() {
    return end;
  }

  public boolean isEmpty() {
    return pieces.isEmpty() && runLength == 0;
  }

  /** Hands all to the pack writer, and returns the extents in the order they were written. */
  public List<Extent> drain() {
    cutRun();
    List<Extent> extents = new ArrayList<>(pieces.size());
    if (!pieces.isEmpty()) {
      List<BlockAddress> addresses = packs.add(pieces.stream().map(Piece::block).toList());
      for (int i = 0; i < pieces.size(); i++) {
        Piece piece = pieces.get(i);
        extents.add(
            new Extent(piece.offset(), piece.length(), new Extent.Stored(addresses.get(i)), 0));
      }
    }
    discard();
    return extents;
  }

  /** Like {@link #drain}, but one small write near the start of the file is returned inline. */
  public List<Extent> drainInline() {
    if (!pieces.isEmpty() || runLength == 0 || runOffset + runLength > layout.inlineBytes()) {
      return drain();
    }
    Extent extent =
        new Extent(runOffset, runLength, new Extent.Inline(Bytes.of(run, 0, runLength)), 0);
    discard();
    return List.of(extent);
  }

  /** Forgets all, and frees the memory. */
  public void discard() {
    pieces.clear();
    pieceBytes = 0;
    run = NO_BYTES;
    runLength = 0;
    end = 0;
    account();
  }

  private void cutRun() {
    if (runLength > 0) {
      Block block = Block.of(packs.encryption(), run, 0, runLength);
      pieces.add(new Piece(runOffset, runLength, block));
      pieceBytes += block.storedBytes();
      runOffset += runLength;
      runLength = 0;
    }
  }

  private void account() {
    long bytes = pieceBytes + run.length;
    if (bytes != heldBytes) {
      mayHold = packs.hold(bytes - heldBytes) || bytes == 0;
      heldBytes = bytes;
    }
  }
}
