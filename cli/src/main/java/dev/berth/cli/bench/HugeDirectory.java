package dev.berth.cli.bench;

import dev.berth.Bytes;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.Expect;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.serving.Counter;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** One node fills one directory, another reads it cold, and that one empties it. */
final class HugeDirectory {
  /** The order of names, as they are created. */
  enum Order {
    SEQUENTIAL,
    RANDOM;

    /** Returns a name that no other index has. */
    String name(long index) {
      return this == SEQUENTIAL
          ? "file." + Long.toString(10_000_000_000L + index).substring(1)
          : HexFormat.of().toHexDigits(new SplittableRandom(index).nextLong());
    }
  }

  private static final String NAME = "huge";
  private static final int PAGE = 1000;
  private static final int READDIR_ENTRIES = 100_000;
  private static final int LOOKUPS = 2000;
  private static final int MISSES = 20_000;

  private final Bench bench;
  private final VolumeSite site;
  private final Order order;
  private final long count;

  HugeDirectory(Bench bench, VolumeSite site, Order order) {
    this.bench = bench;
    this.site = site;
    this.order = order;
    this.count = bench.count();
  }

  void run() {
    create();
    site.cool();
    long bytesWritten = site.bytesWritten();
    VolumeFolder folder = site.root(0).enter(NAME);
    List<Long> cookies = list(folder);
    // That has loaded the indexes of the rows by name. This loads those of the rows by cookie.
    cookies.forEach(cookie -> folder.fs().listByCookie(folder.id(), cookie - 1, 1));
    bench.print(
        new Figures("tables")
            .ratio("indexBytesPerEntry", counter(Counter.TABLE_INDEX_BYTES), count)
            .ratio("rowBytesPerEntry", counter(Counter.TABLE_INDEXED_BYTES), count)
            .ratio("writeAmplification", bytesWritten, counter(Counter.TABLE_INDEXED_BYTES)));
    lookUp("lookup", folder, true, Math.min(count, LOOKUPS));
    lookUp("miss", folder, false, Math.min(count, MISSES));
    readdir(folder);
    remove(folder);
  }

  private void create() {
    site.root(0).mkdir(NAME).sync();
    VolumeFolder folder = site.root(0).enter(NAME);
    List<Figures> tenths = new ArrayList<>();
    Figures all =
        site.time(
            "create",
            () -> IntStream.range(0, 10).forEach(i -> tenths.add(createTenth(folder, i))));
    bench.print(
        all.operations(count)
            .ratio("lastToSecond", tenths.get(1).nanos(), tenths.get(9).nanos())
            .count("bytesWritten", site.bytesWritten()));
  }

  private Figures createTenth(VolumeFolder folder, int tenth) {
    long first = count * tenth / 10;
    long files = count * (tenth + 1) / 10 - first;
    Runnable work =
        () -> {
          bench.crew().repeat(files, (worker, i) -> folder.createEmpty(order.name(first + i)));
          folder.sync();
        };
    Figures figures = site.time("create " + (tenth + 1) + "/10", work).operations(files);
    bench.print(figures);
    return figures;
  }

  /** Returns the cookies of about a thousand entries, evenly spread. */
  private List<Long> list(VolumeFolder folder) {
    List<Long> cookies = new ArrayList<>();
    Runnable work =
        () -> {
          long seen = 0;
          Bytes last = Bytes.EMPTY;
          for (DirectoryEntry entry : folder.fs().entries(folder.id())) {
            if (entry.sortKey().compareTo(last) <= 0) {
              throw Bench.wrong(entry.name() + " is listed out of order");
            }
            last = entry.sortKey();
            if (seen++ % Math.max(100, count / 1000) == 0) {
              cookies.add(entry.cookie());
            }
          }
          requireCount(seen, count);
        };
    bench.print(site.time("list", work).operations(count));
    return cookies;
  }

  /** Each absent name is next to one that exists, so that only a filter can turn it away. */
  private void lookUp(String phase, VolumeFolder folder, boolean present, long lookups) {
    Crew.Step step =
        (worker, turn) -> {
          long index = new SplittableRandom(~turn).nextLong(count);
          Name name = Name.of(order.name(index) + (present ? "" : "x"));
          if (folder.fs().lookup(folder.id(), name).isPresent() != present) {
            throw Bench.wrong(name + (present ? " is missing" : " exists"));
          }
        };
    long gets = counter(Counter.STORE_GETS);
    long blocks = counter(Counter.TABLE_CACHE_MISSES);
    long bytes = counter(Counter.STORE_BYTES_READ);
    bench.print(
        Figures.time(phase, () -> bench.crew().repeat(lookups, step))
            .operations(lookups)
            .ratio("getsEach", counter(Counter.STORE_GETS) - gets, lookups)
            .ratio("blocksEach", counter(Counter.TABLE_CACHE_MISSES) - blocks, lookups)
            .ratio("bytesEach", counter(Counter.STORE_BYTES_READ) - bytes, lookups));
  }

  /** Lists the first entries in the order of their cookies, as FUSE and NFS do. */
  private void readdir(VolumeFolder folder) {
    long wanted = Math.min(count, READDIR_ENTRIES);
    Runnable work =
        () -> {
          long after = 0;
          for (long seen = 0; seen < wanted; seen += PAGE) {
            int limit = (int) Math.min(PAGE, wanted - seen);
            List<DirectoryEntry> page = folder.fs().listByCookie(folder.id(), after, limit);
            requireCount(page.size(), limit);
            after = page.get(limit - 1).cookie();
          }
        };
    bench.print(site.time("readdir", work).operations(wanted));
  }

  /** It asks for the first page again and again, which meets the most deletions on the way. */
  private void remove(VolumeFolder folder) {
    FileSystem fs = folder.fs();
    VolumeFolder parent = site.root(0);
    Runnable work =
        () -> {
          for (long left = count; left > 0; left -= PAGE) {
            List<DirectoryEntry> page = fs.list(folder.id(), Bytes.EMPTY, PAGE);
            requireCount(page.size(), Math.min(PAGE, left));
            Crew.Step step =
                (worker, i) -> fs.unlink(folder.id(), page.get((int) i).name(), Expect.ANY);
            bench.crew().repeat(page.size(), step);
          }
          fs.rmdir(parent.id(), Name.of(NAME));
          fs.sync();
        };
    long before = site.bytesWritten();
    bench.print(
        site.time("remove", work)
            .operations(count)
            .count("bytesWritten", site.bytesWritten() - before));
  }

  private long counter(Counter counter) {
    return site.volume(0).counters().getOrDefault(counter, 0L);
  }

  private static void requireCount(long found, long expected) {
    if (found != expected) {
      throw Bench.wrong("a listing has " + found + " entries instead of " + expected);
    }
  }
}
