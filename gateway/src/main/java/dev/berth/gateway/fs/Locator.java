package dev.berth.gateway.fs;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.FileId;
import dev.berth.client.FileType;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Follows a path as the file system would, but knows at each step which {@link Zone} it is in and
 * by which real path. A symbolic link can therefore take no request past a bucket's rules.
 */
final class Locator {
  private static final int MAX_SYMLINKS = 40;
  private static final Bytes SLASH = Bytes.utf8("/");
  private static final Bytes DOT = Bytes.utf8(".");
  private static final Bytes DOT_DOT = Bytes.utf8("..");

  /** A directory that the walk has entered. */
  private record Step(Zone zone, VolumePath path, FileId id) {}

  private final FileCall call;
  private final Deque<Step> entered = new ArrayDeque<>();
  private final Deque<Bytes> ahead = new ArrayDeque<>();
  private final boolean endsInSlash;
  private int symlinks;

  private Locator(FileCall call, Bytes path) {
    this.call = call;
    // Unlike a link's target, a request's path means only what it says: no name is . or ..
    List<Name> names =
        path.split('/').stream().filter(part -> !part.isEmpty()).map(Name::new).toList();
    new VolumePath(names).names().forEach(name -> ahead.add(name.bytes()));
    endsInSlash = path.endsWith(SLASH);
    Zone top = Zone.top(call);
    entered.push(new Step(top, VolumePath.ROOT, top.files().root()));
  }

  static Place find(FileCall call, Bytes path, boolean followLast) {
    return new Locator(call, path).walk(followLast);
  }

  private Place walk(boolean followLast) {
    while (!ahead.isEmpty()) {
      Bytes segment = ahead.pop();
      if (segment.equals(DOT_DOT)) {
        leaveTo(entered.size() - 1);
      } else if (!enter(new Name(segment))) {
        Step here = entered.element();
        Name name = new Name(segment);
        Optional<Stat> file = here.zone.files().lookup(here.id, name);
        Place place = placeIn(here, List.of(name), file);
        if (place.isDirectory()) {
          ahead.push(segment); // It has just been made.
        } else if (place.is(FileType.SYMLINK) && (followLast || !ahead.isEmpty())) {
          follow(place);
        } else {
          return ahead.isEmpty() ? place : beyond(here, name);
        }
      }
    }
    Step last = entered.pop();
    FileId parent = entered.isEmpty() ? last.id : entered.element().id;
    Stat directory = last.zone.files().stat(last.id);
    return new Place(last.zone, last.path, parent, List.of(), Optional.of(directory), endsInSlash);
  }

  private boolean enter(Name name) {
    Step here = entered.element();
    Optional<FileId> below = here.zone.files().subdirectory(here.id, name);
    below.ifPresent(
        id -> {
          Zone zone = here.path.isRoot() ? Zone.of(call, name, id) : here.zone;
          entered.push(new Step(zone, here.path.resolve(name), id));
        });
    return below.isPresent();
  }

  private void leaveTo(int depth) {
    while (entered.size() > Math.max(1, depth)) {
      entered.pop();
    }
  }

  /** To S3 a link's target is the body of an object, so following it is reading it. */
  private void follow(Place link) {
    Bytes target = link.allow(Use.READ).existing().target();
    if (++symlinks > MAX_SYMLINKS) {
      throw new BerthException(Errno.ELOOP, "too many levels of symbolic links");
    }
    if (target.startsWith(SLASH)) {
      leaveTo(1);
    }
    List<Bytes> segments = new ArrayList<>(target.split('/'));
    segments.removeIf(segment -> segment.isEmpty() || segment.equals(DOT));
    Collections.reverse(segments);
    segments.forEach(ahead::push);
  }

  /** Returns the place that the path would lead to if a name on its way were a directory. */
  private Place beyond(Step here, Name noDirectory) {
    if (ahead.contains(DOT_DOT)) {
      throw Place.notFound();
    }
    List<Name> rest = Stream.concat(Stream.of(noDirectory), ahead.stream().map(Name::new)).toList();
    return placeIn(here, rest, Optional.empty());
  }

  private Place placeIn(Step here, List<Name> rest, Optional<Stat> file) {
    VolumePath path =
        new VolumePath(Stream.concat(here.path.names().stream(), rest.stream()).toList());
    List<Name> missing = rest.subList(0, rest.size() - 1);
    return new Place(here.zone, path, here.id, missing, file, endsInSlash);
  }
}
