package dev.berth.maintenance.merge;

import dev.berth.Bytes;
import dev.berth.client.Attributes;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import dev.berth.maintenance.compare.Pair;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What stands for one of the job's directories in the target. It is made only if it is needed. */
final class Target {
  private static final int OWNER_MAY_FILL = 0700;

  final Pair pair;

  /** Its path in the target, unless it or a directory above it is kept under a marked name. */
  final Bytes path;

  private final Merge merge;
  private final Optional<Target> parent;
  private @Nullable Place found;
  private @Nullable Place settled;
  private boolean isRefused;
  private boolean isUnfinished;

  /** Makes the top, which exists. */
  Target(Merge merge, Pair tops, Place top) {
    this(merge, tops, Optional.empty(), top.path());
    found = top;
    settled = top;
  }

  private Target(Merge merge, Pair pair, Optional<Target> parent, Bytes path) {
    this.merge = merge;
    this.pair = pair;
    this.parent = parent;
    this.path = path;
  }

  Target child(Pair directories) {
    return new Target(merge, directories, Optional.of(this), pathOf(directories.name()));
  }

  Bytes pathOf(Name name) {
    return Place.join(path, name);
  }

  /** Returns the directory that is at its path, and makes none. It may be refused. */
  Optional<Place> find() {
    if (found == null) {
      Optional<Place> above = parent.orElseThrow().find();
      found =
          above
              .flatMap(place -> merge.lookup(place, pair.name()))
              .filter(Stat::isDirectory)
              .map(live -> new Place(live.id(), path, above.orElseThrow().hadInput()))
              .orElse(null);
    }
    return Optional.ofNullable(found);
  }

  /** Returns where the job's entries go. If there can be no such place, that is reported once. */
  Optional<Place> require() {
    if (settled == null && !isRefused) {
      parent.orElseThrow().require().ifPresent(this::settle);
      isRefused = settled == null;
    }
    return Optional.ofNullable(settled);
  }

  /** Returns whether the job's mode forbids changes to its entries, and so must come after them. */
  boolean isClosedByJob() {
    return (pair.either().mode() & OWNER_MAY_FILL) != OWNER_MAY_FILL;
  }

  /** Applies the job's changes to its attributes, unless {@link #finish} is going to. */
  void mergeAttributes() {
    if (hasNewAttributes()) {
      require()
          .filter(place -> !isUnfinished)
          .ifPresent(place -> mergeAttributes(() -> Optional.of(place)));
    }
  }

  void mergeAttributesIfFound() {
    if (hasNewAttributes()) {
      mergeAttributes(this::find);
    }
  }

  /** Its mode may forbid entries, and each changes its time, so its attributes come last. */
  void finish() {
    Place place = settled;
    if (place != null && isUnfinished) {
      Attributes last = merge.signature.finished(merge.allowed(pair.either()).toAttributes());
      merge.report(
          place.path(),
          Clash.in(
              () -> {
                merge.fs.setAttributes(place.id(), last);
                return Optional.empty();
              }));
    }
  }

  private boolean hasNewAttributes() {
    return pair.left().map(input -> AttributeMerge.differ(input, pair.either())).orElse(true);
  }

  private void mergeAttributes(Supplier<Optional<Place>> place) {
    merge.report(
        path,
        Clash.in(
            () ->
                place
                    .get()
                    .map(it -> merge.stat(it.id()))
                    .flatMap(
                        live -> AttributeMerge.apply(merge, pair.left(), pair.either(), live))));
  }

  private void settle(Place above) {
    Optional<Clash> clash = Clash.in(() -> settleInPlace(above));
    if (clash.isPresent()) {
      Optional<Clash> unused = Clash.in(() -> settleAside(above));
      merge.tally.conflict(
          above.pathOf(pair.name()),
          clash.get().reason(),
          Optional.ofNullable(settled).map(Place::path));
    }
  }

  private Optional<Clash> settleInPlace(Place above) {
    Optional<Stat> live = merge.lookup(above, pair.name());
    if (live.isPresent() && !live.get().isDirectory()) {
      return Clash.because("it is a directory in the job, and a file here");
    }
    if (live.isEmpty() && pair.left().isPresent() && above.hadInput()) {
      return Clash.because("the job changed it, and it is missing here");
    }
    Stat directory = live.orElseGet(() -> make(above, pair.name()));
    adopt(directory, above.pathOf(pair.name()), above.hadInput());
    return Optional.empty();
  }

  private Optional<Clash> settleAside(Place above) {
    for (int number = 1; settled == null; number++) {
      Name name = merge.signature.marked(pair.name(), number);
      Stat live = merge.lookup(above, name).orElseGet(() -> make(above, name));
      if (live.isDirectory()) {
        adopt(live, above.pathOf(name), false);
      }
    }
    return Optional.empty();
  }

  private Stat make(Place above, Name name) {
    merge.requireReadable(pair.either());
    Attributes forNow =
        merge
            .allowed(pair.either())
            .toAttributes()
            .withMode((pair.either().mode() & 01777) | OWNER_MAY_FILL);
    Stat made = merge.fs.mkdir(above.id(), name, merge.signature.unfinished(forNow));
    merge.tally.added++;
    return made;
  }

  private void adopt(Stat directory, Bytes at, boolean hadInput) {
    settled = new Place(directory.id(), at, hadInput);
    isUnfinished = merge.signature.isUnfinished(directory);
  }
}
