package dev.berth.metatable;

/**
 * The sizes that metadata is written in. Readers need none of them, so tests can make them tiny.
 *
 * @param blockBytes the size at which a table's block is closed
 * @param tableBytes the size at which a checkpoint starts another table
 * @param checkpointBytes the memory that a directory's recent rows may take before a checkpoint
 * @param checkpointSegments how many segments a replay may need before a checkpoint
 */
public record TableLayout(
    int blockBytes, int tableBytes, long checkpointBytes, int checkpointSegments) {
  /** Returns the standard sizes, with earlier checkpoints if memory is short. */
  public static TableLayout standard(long rowBudgetBytes) {
    return new TableLayout(32 << 10, 8 << 20, Math.min(8 << 20, rowBudgetBytes / 8), 32);
  }
}
