package dev.berth.client.node;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.FileSystem;
import dev.berth.client.Stat;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.InodeId;
import dev.berth.client.protocol.Order;
import dev.berth.client.protocol.Reply;
import dev.berth.prt.format.Encoder;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Lists one directory in full pages, with a stat for each entry. */
record Listings(Session session, Stats stats, InodeId directory)
    implements Iterable<DirectoryEntry> {
  /** The most entries in one request. */
  private static final int BATCH = 1000;

  /** How many subdirectories may be opening at once. */
  private static final int PARALLEL_STATS = 64;

  List<DirectoryEntry> byName(Bytes from, int limit) {
    return page(Order.NAME, from, limit);
  }

  List<DirectoryEntry> byCookie(long after, int limit) {
    Bytes from = new Encoder().u64(after).u8(0).toBytes();
    return page(Order.COOKIE, from, limit);
  }

  @Override
  public Iterator<DirectoryEntry> iterator() {
    return new Iterator<>() {
      private List<DirectoryEntry> page = byName(Bytes.EMPTY, BATCH);
      private int at;

      @Override
      public boolean hasNext() {
        if (at == BATCH) {
          page = byName(page.get(at - 1).sortKey().concat(Bytes.of(new byte[1])), BATCH);
          at = 0;
        }
        return at < page.size();
      }

      @Override
      public DirectoryEntry next() {
        if (!hasNext()) {
          throw new NoSuchElementException();
        }
        return page.get(at++);
      }
    };
  }

  private List<DirectoryEntry> page(Order order, Bytes from, int limit) {
    if (limit < 1 || limit > FileSystem.MAX_PAGE) {
      throw new BerthException(Errno.EINVAL, "a page has from 1 to 10,000 entries, not " + limit);
    }
    List<DirectoryEntry> entries = new ArrayList<>();
    Optional<Bytes> next = Optional.of(from);
    while (next.isPresent() && entries.size() < limit) {
      Reply.Listing listing =
          session.list(directory, order, next.get(), Math.min(BATCH, limit - entries.size()));
      List<Dentry> items =
          listing.items().stream().filter(item -> item.name().isPresent()).toList();
      for (int start = 0; start < items.size(); start += PARALLEL_STATS) {
        addStats(items.subList(start, Math.min(items.size(), start + PARALLEL_STATS)), entries);
      }
      next = listing.next();
    }
    return entries;
  }

  private void addStats(List<Dentry> items, List<DirectoryEntry> entries) {
    List<CompletableFuture<Optional<Stat>>> started =
        items.stream().map(item -> stats.start(item.entry(), directory, item.segment())).toList();
    for (int i = 0; i < items.size(); i++) {
      Dentry item = items.get(i);
      try {
        stats
            .node()
            .scheduler
            .await(started.get(i))
            .ifPresent(
                stat ->
                    entries.add(
                        new DirectoryEntry(
                            item.name().orElseThrow(),
                            item.sortKey(),
                            item.entry().cookie(),
                            stat)));
      } catch (BerthException e) {
        throw e.about(item.name().orElseThrow());
      }
    }
  }
}
