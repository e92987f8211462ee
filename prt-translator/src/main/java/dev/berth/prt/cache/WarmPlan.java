package dev.berth.prt.cache;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.prt.cache.Keeper.Addition;
import dev.berth.prt.cache.PageFile.Page;
import dev.berth.prt.cache.Versions.Version;
import dev.berth.prt.format.Damage;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.Slice;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.scratch.Scratch;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Ranges of objects that are to be on the local disk. All are gathered before any is fetched, so it
 * is known whether they fit, and each object is read once, in order. It waits; not thread-safe.
 */
public final class WarmPlan implements AutoCloseable {
  private static final long SCRATCH_BYTES = 8 << 20;
  private static final int MAX_FETCHES = 16;

  /** Some of the pages of one file of the cache, as a bit for each. */
  private record Wanted(String key, long firstPage, int pages) {
    static Wanted read(Bytes id, Bytes pages) {
      Decoder in = new Decoder(id, "the plan");
      return new Wanted(in.text(), in.u64(), (int) new Decoder(pages, "the plan").u64());
    }
  }

  private final DiskCache cache;
  private final int pageBytes;
  private final Scratch scratch = new Scratch(SCRATCH_BYTES);
  private final Scratch.SpillMap wanted = scratch.newMap();
  private long space;
  private long fetchedBytes;

  public WarmPlan(DiskCache cache) {
    this.cache = cache;
    this.pageBytes = cache.pageBytes();
  }

  /** Adds a range, or returns false if its object does not exist. */
  public boolean add(String key, long offset, int length) {
    Optional<Version> version = Futures.join(cache.versions.of(key));
    if (version.isEmpty()) {
      return false;
    }
    if (offset + length > version.get().sizeBytes()) {
      throw Damage.of(key, "it is too short");
    }
    for (long page = offset / pageBytes; page * pageBytes < offset + length; page++) {
      Bytes id = new Encoder().text(key).u64(page - page % PageFile.PAGES).toBytes();
      int before = wanted.get(id).map(pages -> Wanted.read(id, pages).pages()).orElse(0);
      int after = before | (1 << (page % PageFile.PAGES));
      if (after != before) {
        wanted.put(id, new Encoder().u64(after).toBytes());
        space += before == 0 ? PageFile.UNIT_BYTES : 0;
        space += PageFile.spaceFor(version.get().bytesOfPage(page, pageBytes));
      }
    }
    return true;
  }

  /** Returns the disk space that all the ranges take. */
  public long space() {
    return space;
  }

  /**
   * Fetches what is missing or damaged, and returns how many bytes that was.
   *
   * @throws BerthException ENOSPC if it does not fit, and then before anything is fetched or
   *     evicted; EBUSY if it did fit, but not beside what other processes added meanwhile
   */
  public long carryOut() {
    // What is here already must not be evicted to make room for the rest.
    requireRoom(
        cache.keeper.write(
            List.of(), () -> wanted.entries((id, pages) -> fileOf(Wanted.read(id, pages)))));
    long fileBytes = (long) PageFile.PAGES * pageBytes;
    long width = Math.max(1, Math.min(MAX_FETCHES, cache.keeper.queueBytes() / fileBytes));
    Deque<CompletableFuture<List<Addition>>> fetches = new ArrayDeque<>();
    List<Addition> batch = new ArrayList<>();
    long batchBytes = 0;
    for (Iterator<Wanted> files = files(); files.hasNext() || !fetches.isEmpty(); ) {
      while (files.hasNext() && fetches.size() < width) {
        fetches.add(fetch(files.next()));
      }
      for (Addition addition : Futures.join(fetches.remove())) {
        batch.add(addition);
        batchBytes += addition.space();
        fetchedBytes += addition.pages().stream().mapToLong(page -> page.bytes().length).sum();
      }
      if (batchBytes >= width * fileBytes) {
        cache.keeper.write(batch, List.of());
        batch.clear();
        batchBytes = 0;
      }
    }
    requireRoom(cache.keeper.write(batch, List.of()));
    files().forEachRemaining(this::requireKept);
    return fetchedBytes;
  }

  @Override
  public void close() {
    scratch.close();
  }

  private PageFile fileOf(Wanted file) {
    return cache.fileOf(file.key(), file.firstPage());
  }

  private Iterator<Wanted> files() {
    return wanted.entries(Wanted::read);
  }

  private CompletableFuture<List<Addition>> fetch(Wanted file) {
    Version version =
        Futures.join(cache.versions.of(file.key())).orElseThrow(() -> Damage.missing(file.key()));
    return CompletableFuture.supplyAsync(() -> missing(file, version), cache.readers)
        .thenCompose(missing -> fetch(file, version, missing));
  }

  /** One request spans the missing pages. Those between them that are not wanted are dropped. */
  private CompletableFuture<List<Addition>> fetch(Wanted file, Version version, int missing) {
    if (missing == 0) {
      return completedFuture(List.of());
    }
    int from = Integer.numberOfTrailingZeros(missing);
    int to = Integer.SIZE - Integer.numberOfLeadingZeros(missing);
    return cache
        .store
        .read(file.key(), file.firstPage() + from, to - from)
        .thenApply(
            fetched -> {
              List<Slice> pages = new ArrayList<>(fetched);
              for (int i = from; i < to; i++) {
                if ((missing & (1 << i)) == 0) {
                  pages.set(i - from, Slice.EMPTY);
                }
              }
              return cache.additions(file.key(), version, file.firstPage() + from, pages);
            });
  }

  private int missing(Wanted file, Version version) {
    PageFile onDisk = fileOf(file);
    int missing = file.pages();
    for (Page page : onDisk.read(file.firstPage(), file.firstPage() + PageFile.PAGES, pageBytes)) {
      if (page.version().equals(version)) {
        missing &= ~(1 << (page.number() % PageFile.PAGES));
      }
    }

    return missing;
  }

  private void requireRoom(long capacity) {
    if (space > capacity) {
      String remedy =
          capacity < cache.directory.sizeBytes() ? "free space on its disk" : "raise --cache-size";
      throw new BerthException(
          Errno.ENOSPC,
          "this takes %d MiB, and the cache in %s has room for %d MiB; %s, or warm a part"
              .formatted((space >> 20) + 1, cache.directory, capacity >> 20, remedy));
    }
  }

  private void requireKept(Wanted file) {
    if ((file.pages() & ~fileOf(file).pages()) != 0) {
      throw new BerthException(
          Errno.EBUSY,
          "other data has pushed some of this out of the cache in "
              + cache.directory
              + "; warm it again, or raise --cache-size");
    }
  }
}
