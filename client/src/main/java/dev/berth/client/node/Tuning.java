package dev.berth.client.node;

import dev.berth.metatable.TableLayout;
import dev.berth.prt.data.DataLayout;

/**
 * How a node divides its memory, and the sizes it writes in.
 *
 * @param pageBytes the unit of the read cache
 * @param splitEntries the fewest entries with which a busy directory splits
 */
public record Tuning(
    Budget budget, DataLayout data, TableLayout tables, int pageBytes, long splitEntries) {
  public Tuning(Budget budget, DataLayout data, TableLayout tables, int pageBytes) {
    this(budget, data, tables, pageBytes, 2000);
  }

  public Tuning withSplitEntries(long entries) {
    return new Tuning(budget, data, tables, pageBytes, entries);
  }

  /** Bytes of memory for each purpose. */
  public record Budget(long writeBytes, long readBytes, long rowBytes, long tableCacheBytes) {
    public static Budget of(long totalBytes) {
      long percent = totalBytes / 100;
      return new Budget(35 * percent, 30 * percent, 15 * percent, 20 * percent);
    }
  }

  public static Tuning standard(long memoryBytes) {
    Budget budget = Budget.of(memoryBytes);
    return new Tuning(
        budget,
        DataLayout.standard(budget.writeBytes()),
        TableLayout.standard(budget.rowBytes()),
        128 << 10);
  }
}
