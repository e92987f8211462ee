package dev.berth.prt.store;

import dev.berth.prt.runtime.Scheduler;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * All the objects under a prefix, in order, fetched a page ahead. Iterating waits for the store.
 */
public record Listing(ObjectStore store, Scheduler scheduler, String prefix)
    implements Iterable<ObjectStore.Listed> {
  @Override
  public Iterator<ObjectStore.Listed> iterator() {
    return new Iterator<>() {
      private @Nullable CompletableFuture<List<ObjectStore.Listed>> ahead = after("");
      private Iterator<ObjectStore.Listed> page = Collections.emptyIterator();

      @Override
      public boolean hasNext() {
        if (!page.hasNext() && ahead != null) {
          List<ObjectStore.Listed> objects = scheduler.await(ahead);
          page = objects.iterator();
          ahead =
              objects.size() < ObjectStore.MAX_KEYS
                  ? null
                  : after(objects.get(objects.size() - 1).key());
        }
        return page.hasNext();
      }

      @Override
      public ObjectStore.Listed next() {
        if (!hasNext()) {
          throw new NoSuchElementException();
        }
        return page.next();
      }
    };
  }

  private CompletableFuture<List<ObjectStore.Listed>> after(String key) {
    return store.list(prefix, key, ObjectStore.MAX_KEYS);
  }
}
