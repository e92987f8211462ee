package dev.berth.prt.cache;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.prt.cache.Keeper.Addition;
import dev.berth.prt.cache.PageFile.Page;
import dev.berth.prt.cache.Versions.Version;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.Slice;
import dev.berth.prt.runtime.Lru;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;

/**
 * Pages of data objects from a local disk, and from the store where that fails in any way.
 *
 * <p>Tables pass through. A leader must notice when one has been collected, and so cannot use a
 * copy from an earlier process.
 */
public final class DiskCache implements PageSource {
  private static final int READERS = 8;
  private static final int MAX_WAITING_READS = 256;
  private static final Duration DISK_PATIENCE = Duration.ofSeconds(5);
  private static final int REMEMBERED_FAILURES = 1024;

  final CacheDirectory directory;
  final StorePages store;
  final Versions versions;
  final Keeper keeper;
  final ThreadPoolExecutor readers = CacheDirectory.threads("berth-cache", READERS);

  private final String volume;
  private final SpillArea spill;
  private final LongAdder hits = new LongAdder();
  private final LongAdder misses = new LongAdder();

  /** Guarded by itself. Bytes that were spoilt on their way here have a good checksum on disk. */
  private final Lru<PageFile, Boolean> distrusted = new Lru<>(REMEMBERED_FAILURES);

  /**
   * Opens the cache for one volume.
   *
   * @param queueBytes how much may wait in memory to be written
   */
  public DiskCache(CacheDirectory directory, String volumeId, StorePages store, long queueBytes) {
    this.directory = directory;
    this.volume = volumeId;
    this.store = store;
    this.versions = new Versions(store.store());
    this.keeper = new Keeper(directory, store.pageBytes(), queueBytes);
    this.spill = new SpillArea(directory, keeper::lend);
  }

  public SpillArea spill() {
    return spill;
  }

  /** Returns how many pages have come from the disk. */
  public long hits() {
    return hits.sum();
  }

  /** Returns how many pages of data have come from the store. */
  public long misses() {
    return misses.sum();
  }

  @Override
  public int pageBytes() {
    return store.pageBytes();
  }

  @Override
  public CompletableFuture<List<Slice>> read(
      String key, long first, int count, ObjIntConsumer<Slice> early) {
    if (!key.startsWith(Keys.DATA)) {
      return store.read(key, first, count);
    }
    return fromDisk(key, first, first + count)
        .thenCompose(found -> ofThisVersion(key, first, count, found))
        .thenCompose(found -> complete(key, first, count, found, early));
  }

  @Override
  public void distrust(String key, long offset, int length) {
    synchronized (distrusted) {
      for (long page = offset / pageBytes(); page * pageBytes() < offset + length; page++) {
        distrusted.put(fileOf(key, page), true, 1);
      }
    }
  }

  /** Writes what is waiting, and drops what has been spilled. It waits. */
  public void close() {
    keeper.close();
    spill.close();
  }

  PageFile fileOf(String key, long page) {
    return PageFile.of(directory, volume, key, pageBytes(), page);
  }

  /** Groups consecutive pages by file, and leaves out any that the version does not bear out. */
  List<Addition> additions(String key, Version version, long first, List<Slice> pages) {
    Map<Long, List<Page>> byFile = new TreeMap<>();
    for (int i = 0; i < pages.size(); i++) {
      long number = first + i;
      byte[] bytes = pages.get(i).asArray();
      if (bytes.length > 0 && bytes.length == version.bytesOfPage(number, pageBytes())) {
        byFile
            .computeIfAbsent(number / PageFile.PAGES, unused -> new ArrayList<>())
            .add(new Page(number, version, bytes));
      }
    }
    return byFile.values().stream()
        .map(its -> new Addition(fileOf(key, its.get(0).number()), its))
        .toList();
  }

  /** A disk that hangs or falls behind is passed over. */
  private CompletableFuture<List<Page>> fromDisk(String key, long from, long to) {
    if (!directory.isOwn() || readers.getQueue().size() >= MAX_WAITING_READS) {
      return completedFuture(List.of());
    }
    return CompletableFuture.supplyAsync(() -> readFiles(key, from, to), readers)
        .completeOnTimeout(List.of(), DISK_PATIENCE.toMillis(), TimeUnit.MILLISECONDS);
  }

  private List<Page> readFiles(String key, long from, long to) {
    List<Page> found = new ArrayList<>();
    for (long start = from, end; start < to; start = end) {
      end = Math.min(to, (start / PageFile.PAGES + 1) * PageFile.PAGES);
      PageFile file = fileOf(key, start);
      if (isTrusted(file) && found.addAll(file.read(start, end, pageBytes()))) {
        keeper.touch(file);
      }
    }
    return found;
  }

  private boolean isTrusted(PageFile file) {
    synchronized (distrusted) {
      return distrusted.peek(file) == null;
    }
  }

  /** Returns pages by their place in the read, with those past the object's end as found too. */
  private CompletableFuture<Map<Integer, Slice>> ofThisVersion(
      String key, long first, int count, List<Page> found) {
    Map<Integer, Slice> pages = new TreeMap<>();
    if (found.isEmpty()) {
      return completedFuture(pages);
    }
    return versions
        .of(key)
        .thenApply(
            current -> {
              current.ifPresent(
                  version -> {
                    found.stream()
                        .filter(page -> page.version().equals(version))
                        .forEach(
                            page ->
                                pages.put((int) (page.number() - first), Slice.of(page.bytes())));
                    hits.add(pages.size());
                    for (int i = 0; i < count; i++) {
                      if (version.bytesOfPage(first + i, pageBytes()) == 0) {
                        pages.put(i, Slice.EMPTY);
                      }
                    }
                  });
              return pages;
            });
  }

  /** Fetches from the first missing page to the last, in one request. */
  private CompletableFuture<List<Slice>> complete(
      String key, long first, int count, Map<Integer, Slice> found, ObjIntConsumer<Slice> early) {
    List<Slice> pages = new ArrayList<>(Collections.nCopies(count, Slice.EMPTY));
    found.forEach(pages::set);
    int[] missing = IntStream.range(0, count).filter(i -> !found.containsKey(i)).toArray();
    if (missing.length == 0) {
      return completedFuture(pages);
    }
    int from = missing[0];
    CompletableFuture<List<Slice>> fetch =
        store
            .read(key, first + from, missing[missing.length - 1] + 1 - from)
            // Pages from the disk may stand in for most of these, and the rest would hold them all.
            .thenApply(fetched -> fetched.stream().map(Slice::detached).toList());
    found.forEach((i, page) -> early.accept(page, i));
    return fetch.thenApply(
        fetched -> {
          Collections.copy(pages.subList(from, count), fetched);
          keep(key, first + from, fetched);
          return pages;
        });
  }

  private void keep(String key, long first, List<Slice> pages) {
    misses.add(pages.stream().filter(page -> page.length() > 0).count());
    keeper.offer(
        versions
            .of(key)
            .thenApply(it -> it.map(its -> additions(key, its, first, pages)).orElse(List.of())),
        pages.stream().mapToLong(page -> PageFile.spaceFor(page.length() + 1)).sum());
  }
}
