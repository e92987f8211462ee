package dev.berth.prt.data;

/**
 * The sizes that data is written in. Readers need none of them, so tests can make them tiny.
 *
 * @param blockBytes the most file bytes in one block
 * @param packBytes the stored size at which a pack or chunk is closed
 * @param inlineBytes the largest file that may ride in a journal segment
 * @param rootExtents the most extents that an inode should hold itself
 * @param pageExtents the most extents in a spilled page
 */
public record DataLayout(
    int blockBytes, int packBytes, int inlineBytes, int rootExtents, int pageExtents) {
  /** Returns the standard sizes, with smaller packs if few would fit in the write budget. */
  public static DataLayout standard(long writeBudgetBytes) {
    return new DataLayout(
        256 << 10, (int) Math.min(16 << 20, writeBudgetBytes / 4), 32 << 10, 64, 1024);
  }
}
