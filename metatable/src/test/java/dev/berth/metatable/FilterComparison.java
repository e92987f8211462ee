package dev.berth.metatable;

import dev.berth.Bytes;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * Measures SlimFS's multi-level cuckoo filter against a ribbon filter for each table, on the names
 * of a directory with as many runs as three tiers can have. Run its main method.
 */
final class FilterComparison {
  private static final int CHECKPOINT = 4000;
  private static final int TABLE = 100_000;
  private static final int PROBES = 1_000_000;

  /** Where each run's names start, newest run first, and where the last ends. */
  private static final int[] STARTS = new int[22];

  private FilterComparison() {}

  private interface Filter {
    /** Returns how many blocks a lookup reads. The run that has the key is -1 if none has. */
    int reads(TableKey key, int run);

    long bits();
  }

  public static void main(String[] arguments) {
    for (int run = 0; run < 21; run++) {
      STARTS[run + 1] = STARTS[run] + (CHECKPOINT << 3 * (run / 7));
    }
    measure("ribbon 13", new Ribbons());
    for (int fingerprintBits : new int[] {7, 8, 9, 12}) {
      measure("cuckoo " + fingerprintBits + "+5", new Cuckoo(fingerprintBits));
    }
  }

  private static TableKey key(long index) {
    String name = HexFormat.of().toHexDigits(new SplittableRandom(index).nextLong());
    return new TableKey(Bytes.EMPTY, Bytes.utf8("e" + name));
  }

  private static void measure(String name, Filter filter) {
    int names = STARTS[21];
    long hitReads = 0;
    int worst = 0;
    for (int run = 0; run < 21; run++) {
      for (int index = STARTS[run]; index < STARTS[run + 1]; index++) {
        int reads = filter.reads(key(index), run);
        hitReads += reads;
        worst = Math.max(worst, reads);
      }
    }
    List<TableKey> absent = IntStream.range(0, PROBES).mapToObj(i -> key(~i)).toList();
    long start = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
    long missReads = absent.stream().mapToLong(key -> filter.reads(key, -1)).sum();
    long nanos = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - start;
    System.out.printf(
        "%s: %.1f bits a name; reads: hit %.4f, at worst %d, miss %.4f; %d ns a miss%n",
        name,
        (double) filter.bits() / names,
        (double) hitReads / names,
        worst,
        (double) missReads / PROBES,
        nanos / PROBES);
  }

  /** A name's table follows from its hash here, as it does from its order in a real run. */
  private static final class Ribbons implements Filter {
    private final List<List<RibbonFilter>> runs = new ArrayList<>();

    Ribbons() {
      for (int run = 0; run < 21; run++) {
        long[] hashes =
            IntStream.range(STARTS[run], STARTS[run + 1]).mapToLong(i -> key(i).hash).toArray();
        int tables = hashes.length / TABLE + 1;
        runs.add(
            IntStream.range(0, tables)
                .mapToObj(t -> Arrays.stream(hashes).filter(h -> Math.floorMod(h, tables) == t))
                .map(own -> RibbonFilter.of(own.toArray(), 13))
                .toList());
      }
    }

    @Override
    public int reads(TableKey key, int run) {
      int reads = 0;
      for (int each = 0; each <= (run < 0 ? 20 : run); each++) {
        List<RibbonFilter> tables = runs.get(each);
        reads += tables.get(Math.floorMod(key.hash, tables.size())).mayContain(key.hash) ? 1 : 0;
      }
      return reads;
    }

    @Override
    public long bits() {
      return 8 * runs.stream().flatMap(List::stream).mapToLong(RibbonFilter::heapBytes).sum();
    }
  }

  /**
   * Buckets of four slots, each with a fingerprint and a run's number. A key whose fingerprint is
   * taken goes whole into a second table. It is counted at its best: 95% full, with no room to
   * grow, and with no overhead in the second table.
   */
  private static final class Cuckoo implements Filter {
    private static final int RUN_BITS = 5;

    private final int fingerprintBits;
    private final int buckets = (int) (STARTS[21] / 0.95 / 4);
    private final int[] slots = new int[4 * buckets];
    private final Map<Bytes, Integer> secondary = new HashMap<>();
    private final SplittableRandom random = new SplittableRandom(1);

    Cuckoo(int fingerprintBits) {
      this.fingerprintBits = fingerprintBits;
      for (int run = 20; run >= 0; run--) {
        for (int index = STARTS[run]; index < STARTS[run + 1]; index++) {
          insert(key(index), run);
        }
      }
    }

    private void insert(TableKey key, int run) {
      if (runOf(key) >= 0) {
        secondary.put(key.row, run);
        return;
      }
      int homeless = fingerprint(key) << RUN_BITS | run;
      int bucket = bucket(key);
      for (int kicks = 0; kicks < 100_000; kicks++) {
        for (int at = 4 * bucket; at < 4 * bucket + 4; at++) {
          if (slots[at] == 0) {
            slots[at] = homeless;
            return;
          }
        }
        int at = 4 * bucket + random.nextInt(4);
        int evicted = slots[at];
        slots[at] = homeless;
        homeless = evicted;
        bucket = other(bucket, homeless >>> RUN_BITS);
      }
      throw new IllegalStateException("the filter is full");
    }

    private int runOf(TableKey key) {
      Integer exact = secondary.get(key.row);
      if (exact != null) {
        return exact;
      }
      int fingerprint = fingerprint(key);
      int first = bucket(key);
      int second = other(first, fingerprint);
      for (int i = 0; i < 8; i++) {
        int slot = slots[4 * (i < 4 ? first : second) + i % 4];
        if (slot >>> RUN_BITS == fingerprint) {
          return slot % (1 << RUN_BITS);
        }
      }
      return -1;
    }

    private int fingerprint(TableKey key) {
      return 1 + Math.floorMod(RibbonFilter.mix(~key.hash), (1 << fingerprintBits) - 1);
    }

    private int bucket(TableKey key) {
      return Math.floorMod(RibbonFilter.mix(key.hash), buckets);
    }

    private int other(int bucket, int fingerprint) {
      return Math.floorMod(Math.floorMod(RibbonFilter.mix(fingerprint), buckets) - bucket, buckets);
    }

    @Override
    public int reads(TableKey key, int run) {
      int found = runOf(key);
      if (run >= 0 && found != run) {
        throw new IllegalStateException("a name is in another run than the filter says");
      }
      return found < 0 ? 0 : 1;
    }

    @Override
    public long bits() {
      return (long) slots.length * (fingerprintBits + RUN_BITS)
          + secondary.keySet().stream().mapToLong(key -> 8L * key.length() + RUN_BITS).sum();
    }
  }
}
