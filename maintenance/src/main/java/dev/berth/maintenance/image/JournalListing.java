package dev.berth.maintenance.image;

import dev.berth.prt.format.Keys;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.store.Listing;
import dev.berth.prt.store.ObjectStore;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;

/** The journals under a prefix, each with its segments, newest first. Iterating waits. */
public record JournalListing(ObjectStore store, Scheduler scheduler, String prefix)
    implements Iterable<JournalListing.Found> {
  /** One journal. */
  public record Found(Keys.JournalId id, List<ObjectStore.Listed> segments) {}

  @Override
  public Iterator<Found> iterator() {
    Iterator<ObjectStore.Listed> objects = new Listing(store, scheduler, prefix).iterator();
    return new Iterator<>() {
      private Optional<Found> next = begin();

      @Override
      public boolean hasNext() {
        return next.isPresent();
      }

      @Override
      public Found next() {
        Found journal = next.orElseThrow();
        for (next = begin();
            next.isPresent() && next.get().id().equals(journal.id());
            next = begin()) {
          journal.segments().addAll(next.get().segments());
        }
        return journal;
      }

      /** Passes over objects that Berth did not write. */
      private Optional<Found> begin() {
        while (objects.hasNext()) {
          ObjectStore.Listed object = objects.next();
          Optional<Keys.JournalId> id = Keys.JournalId.of(object.key());
          if (id.isPresent()) {
            return Optional.of(new Found(id.get(), new ArrayList<>(List.of(object))));
          }
        }
        return Optional.empty();
      }
    };
  }
}
