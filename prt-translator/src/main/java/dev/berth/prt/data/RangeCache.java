package dev.berth.prt.data;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.Errno;
import dev.berth.prt.cache.PageSource;
import dev.berth.prt.cache.StorePages;
import dev.berth.prt.crypto.Encryption;
import dev.berth.prt.format.Block;
import dev.berth.prt.format.Slice;
import dev.berth.prt.runtime.Failures;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Lru;
import dev.berth.prt.store.ObjectStore;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Reads ranges of immutable objects through a cache of pages, and reads ahead. Thread-safe.
 *
 * <p>How far it reads ahead depends on how many of the pages just before were asked for. That keeps
 * no state per reader, so it follows a walk through the small files of a pack as it does one large
 * file, even by several threads that are slightly out of order. Scattered reads fetch one page.
 *
 * <p>The pages of one fetch share its array, so they leave the cache together.
 */
public final class RangeCache {
  private static final int MAX_FETCH_PAGES = 32;
  private static final int GROWTH = 4;
  private static final int PAGE_OVERHEAD_BYTES = 256;

  /** Its two methods are written out for the same reason as those of ObjectId. */
  private record PageId(String key, long index) {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof PageId id && index == id.index && key.equals(id.key);
    }

    @Override
    public int hashCode() {
      return 1021 * key.hashCode() + Long.hashCode(index);
    }
  }

  private static final class Page {
    final CompletableFuture<Slice> bytes = new CompletableFuture<>();
    final Fetch fetch;
    boolean wanted;
    boolean unread = true;

    /** If positive, the page where read-ahead goes on once this one is wanted. */
    long continueAt;

    Page(Fetch fetch) {
      this.fetch = fetch;
    }
  }

  /** One request for consecutive pages, of which the first {@code wanted} were asked for. */
  private record Fetch(String key, long first, List<Page> pages, int wanted) {}

  private final PageSource source;
  private final Encryption encryption;
  private final int pageBytes;
  private final long capacityBytes;

  // Guarded by this. Fetches start outside the lock, since their callbacks may run at once.
  private final Lru<PageId, Page> pages;
  private long unreadPages;
  private long servedBytes;

  public RangeCache(ObjectStore store, int pageBytes, long capacityBytes) {
    this(new StorePages(store, pageBytes), store.encryption(), capacityBytes);
  }

  public RangeCache(PageSource source, Encryption encryption, long capacityBytes) {
    this.source = source;
    this.encryption = encryption;
    this.pageBytes = source.pageBytes();
    this.capacityBytes = capacityBytes;
    this.pages = new Lru<>(capacityBytes, page -> drop(page.fetch));
  }

  /** Reads and verifies a block. If the check fails it asks the store once more. */
  public CompletableFuture<byte[]> readBlock(String key, long offset, int storedBytes) {
    return readBlock(
            key, offset, storedBytes, stored -> Block.open(encryption, stored, key, offset))
        .thenApply(Slice::asArray);
  }

  /** The same for a block that may have another address than its place. */
  CompletableFuture<Slice> readBlock(
      String key, long offset, int storedBytes, UnaryOperator<Slice> open) {
    Supplier<CompletableFuture<Slice>> attempt =
        () ->
            slice(key, offset, storedBytes)
                .thenApply(open)
                .whenComplete(
                    (content, failure) -> {
                      if (failure != null && Failures.is(failure, Errno.EBADMSG)) {
                        source.distrust(key, offset, storedBytes);
                      }
                      if (failure != null) {
                        forget(key, offset, storedBytes);
                      }
                    });
    return attempt
        .get()
        .exceptionallyCompose(
            failure -> Failures.is(failure, Errno.EBADMSG) ? attempt.get() : failedFuture(failure));
  }

  /** Reads a range, unverified. It is cut short where the object ends. */
  public CompletableFuture<byte[]> read(String key, long offset, int length) {
    return slice(key, offset, length).thenApply(Slice::asArray);
  }

  private CompletableFuture<Slice> slice(String key, long offset, int length) {
    List<Fetch> fetches = new ArrayList<>();
    List<CompletableFuture<Slice>> parts = new ArrayList<>();
    synchronized (this) {
      servedBytes += length;
      for (Page page : want(key, offset, length, fetches)) {
        markRead(page);
        parts.add(page.bytes);
      }
    }
    fetches.forEach(this::start);
    return Futures.collect(parts)
        .thenApply(loaded -> Slice.join(loaded, (int) (offset % pageBytes), length));
  }

  public synchronized Lru.Usage usage() {
    return pages.usage();
  }

  /** Returns whether an object's first bytes are here, or on their way. */
  public synchronized boolean hasStartOf(String key) {
    return pages.peek(new PageId(key, 0)) != null;
  }

  /** Starts to fetch a range, unless much that was fetched early is still unread. */
  boolean prefetch(String key, long offset, int length) {
    List<Fetch> fetches = new ArrayList<>();
    synchronized (this) {
      if (!maySpeculate()) {
        return false;
      }
      want(key, offset, length, fetches);
    }
    fetches.forEach(this::start);
    return true;
  }

  /** Returns how far one reader may sensibly run ahead. */
  long maxAheadBytes() {
    return Math.min(capacityBytes / 3, 8L * maxFetchBytes());
  }

  /**
   * Returns how far a reader may run ahead that has read so much of all that was lately served. Any
   * further, and the others would push its pages out before it came to them.
   */
  long aheadBytes(long ownBytes, long allBytes) {
    double share = allBytes == 0 ? 0 : (double) ownBytes / allBytes;
    return Math.min(maxAheadBytes(), Math.max(maxFetchBytes(), (long) (share * capacityBytes / 4)));
  }

  synchronized long servedBytes() {
    return servedBytes;
  }

  int maxFetchBytes() {
    return MAX_FETCH_PAGES * pageBytes;
  }

  private List<Page> want(String key, long offset, int length, List<Fetch> fetches) {
    List<Page> found = new ArrayList<>();
    long last = (offset + length - 1) / pageBytes;
    for (long index = offset / pageBytes; index <= last; index++) {
      Page page = find(new PageId(key, index));
      if (page == null) {
        int wanted = (int) Math.min(MAX_FETCH_PAGES, last - index + 1);
        Fetch fetch = plan(key, index, Math.max(wanted, window(key, index)), wanted);
        fetches.add(fetch);
        page = fetch.pages().get(0);
      }
      page.wanted = true;
      continueFrom(page, new PageId(key, index), fetches);
      found.add(page);
    }
    return found;
  }

  /**
   * A page's first read does not renew it. Else what one stream has done with would push out what
   * has been fetched ahead for a slower one.
   */
  private @Nullable Page find(PageId id) {
    return pages.get(id, page -> !page.unread);
  }

  private void continueFrom(Page page, PageId id, List<Fetch> fetches) {
    long next = page.continueAt;
    page.continueAt = 0;
    if (next > 0 && pages.peek(new PageId(id.key(), next)) == null) {
      int count = window(id.key(), id.index() + 1);
      if (count > 0) {
        fetches.add(plan(id.key(), next, count, 0));
      }
    }
  }

  /** Returns how many pages to fetch, judging by those before {@code index}. */
  private int window(String key, long index) {
    int wanted = 0;
    for (long before = Math.max(0, index - MAX_FETCH_PAGES); before < index; before++) {
      Page page = pages.peek(new PageId(key, before));
      wanted += page != null && page.wanted ? 1 : 0;
    }
    long most = Math.min(MAX_FETCH_PAGES, capacityBytes / 4 / pageBytes);
    return maySpeculate() ? (int) Math.min(most, (long) GROWTH * wanted) : 0;
  }

  private boolean maySpeculate() {
    return unreadPages * pageBytes < capacityBytes / 2;
  }

  /** Enters up to {@code count} pages, stopping at one that is there already. */
  private Fetch plan(String key, long first, int count, int wanted) {
    Fetch fetch = new Fetch(key, first, new ArrayList<>(), wanted);
    for (long index = first;
        index < first + count && pages.peek(new PageId(key, index)) == null;
        index++) {
      Page page = new Page(fetch);
      fetch.pages().add(page);
      unreadPages++;
      pages.put(new PageId(key, index), page, pageBytes + PAGE_OVERHEAD_BYTES);
    }
    return fetch;
  }

  private void start(Fetch fetch) {
    List<Page> planned = fetch.pages();
    Futures.listen(
        source.read(
            fetch.key(),
            fetch.first(),
            planned.size(),
            (bytes, i) -> planned.get(i).bytes.complete(bytes)),
        loaded -> arrived(fetch, loaded),
        failure -> {
          forget(fetch.key(), fetch.first() * pageBytes, planned.size() * pageBytes);
          planned.forEach(page -> page.bytes.completeExceptionally(failure));
        });
  }

  private void arrived(Fetch fetch, List<Slice> loaded) {
    List<Fetch> more = new ArrayList<>();
    int count = fetch.pages().size();
    synchronized (this) {
      for (int i = 0; i < count; i++) {
        if (loaded.get(i).length() < pageBytes) {
          shrink(new PageId(fetch.key(), fetch.first() + i), loaded.get(i).length());
        }
      }
      if (loaded.get(count - 1).length() == pageBytes && fetch.wanted() < count) {
        Page firstAhead = fetch.pages().get(fetch.wanted());
        firstAhead.continueAt = fetch.first() + count;
        if (firstAhead.wanted) {
          continueFrom(firstAhead, new PageId(fetch.key(), fetch.first() + fetch.wanted()), more);
        }
      }
    }
    more.forEach(this::start);
    for (int i = 0; i < count; i++) {
      fetch.pages().get(i).bytes.complete(loaded.get(i));
    }
  }

  /** Gives back the room that a page at or past the object's end does not need. */
  private void shrink(PageId id, int bytes) {
    Page page = pages.peek(id);
    if (page != null) {
      markRead(page);
      pages.put(id, page, bytes + PAGE_OVERHEAD_BYTES);
    }
  }

  private void markRead(Page page) {
    unreadPages -= page.unread ? 1 : 0;
    page.unread = false;
  }

  public synchronized void forget(String key, long offset, int length) {
    for (long index = offset / pageBytes; index * pageBytes < offset + length; index++) {
      Page page = pages.peek(new PageId(key, index));
      if (page != null) {
        drop(page.fetch);
      }
    }
  }

  private void drop(Fetch fetch) {
    for (int i = 0; i < fetch.pages().size(); i++) {
      Page page = fetch.pages().get(i);
      PageId id = new PageId(fetch.key(), fetch.first() + i);
      markRead(page);
      if (page.equals(pages.peek(id))) {
        pages.remove(id);
      }
    }
  }
}
