package dev.berth.maintenance.merge;

import dev.berth.client.Attributes;
import dev.berth.client.Expect;
import dev.berth.client.FileEdit;
import dev.berth.client.FileId;
import dev.berth.client.FileType;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import dev.berth.maintenance.compare.Contents;
import dev.berth.maintenance.compare.LinkMap;
import dev.berth.maintenance.compare.Pair;
import java.util.Map;
import java.util.Optional;

/** Brings one of the job's files, which is no directory, into a directory of the target. */
final class FileMerge {
  private static final String BOTH_CHANGED = "it has been changed both in the job and here";

  private final Merge merge;
  private final Pair pair;
  private final Stat job;
  private final Place place;
  private Optional<Name> keptAs = Optional.empty();

  FileMerge(Merge merge, Pair pair, Place place) {
    this.merge = merge;
    this.pair = pair;
    this.job = pair.right().orElseThrow();
    this.place = place;
  }

  /** Returns whether the job has changed what is at a path. */
  static boolean isNeeded(Pair pair) {
    Stat job = pair.right().orElseThrow();
    return !pair.isOneFile()
        || pair.left().orElseThrow().contentVersion() != job.contentVersion()
        || AttributeMerge.differ(pair.left().orElseThrow(), job);
  }

  /** Puts it in, or else keeps it under a marked name and reports that. */
  void run() {
    Optional<Clash> clash = Clash.in(this::put);
    if (clash.isEmpty()) {
      return;
    }
    if (!clash.get().onlyAttributes()) {
      merge.leftOut(job);
      Optional<Clash> unused = Clash.in(this::putAside);
    }
    merge.tally.conflict(
        place.pathOf(pair.name()), clash.get().reason(), keptAs.map(place::pathOf));
  }

  private Optional<Clash> put() {
    Optional<Stat> live = merge.lookup(place, pair.name());
    if (live.isPresent()) {
      return update(live.get());
    }
    if (pair.left().isPresent() && place.hadInput()) {
      return Clash.because("the job changed it, and it is missing here");
    }
    store(pair.name(), Expect.ABSENT, merge.links);
    merge.tally.added++;
    return Optional.empty();
  }

  /** Makes the target's file at this path the job's, unless that would lose anything. */
  Optional<Clash> update(Stat live) {
    if (live.isDirectory()) {
      return Clash.because("it is a file in the job, and a directory here");
    }
    if (pair.isOneFile()) {
      return updateInPlace(pair.left().orElseThrow(), live);
    }
    if (merge.signature.isCurrent(live, pair)) {
      merge.links.remember(job, live.id());
      return Optional.empty();
    }
    if (merge.isUntouched(live, pair)) {
      store(pair.name(), Expect.unchanged(live), merge.links);
      merge.tally.changed++;
      return Optional.empty();
    }
    if (merge.contents.areEqual(live, job)) {
      return settle(live);
    }
    return Clash.because(
        pair.left().isPresent() ? BOTH_CHANGED : "it has been made both in the job and here");
  }

  /** The file keeps its inode, and so its owner and its other names. */
  private Optional<Clash> updateInPlace(Stat input, Stat live) {
    boolean sameBytes = input.contentVersion() == job.contentVersion();
    if (Contents.shareOrigin(live, job) || (sameBytes && live.id().equals(input.id()))) {
      return settle(live);
    }
    boolean areRegular = live.type() == FileType.REGULAR && job.type() == FileType.REGULAR;
    if (areRegular && merge.signature.isOwn(live, pair)) {
      return settle(rewrite(live));
    }
    if (merge.contents.areEqual(live, input)) {
      return settle(sameBytes ? live : rewrite(live));
    }
    return merge.contents.areEqual(live, job) ? settle(live) : Clash.because(BOTH_CHANGED);
  }

  private Optional<Clash> settle(Stat live) {
    merge.links.remember(job, live.id());
    return AttributeMerge.apply(merge, pair.left(), job, live);
  }

  private Stat rewrite(Stat live) {
    merge.requireReadable(job);
    FileEdit edit = new FileEdit.Replace(merge.contents.fs().content(job));
    long version = merge.fs.edit(live.id(), edit, Expect.unchanged(live)).contentVersion();
    merge.tally.changed++;
    Attributes notes =
        merge.owns(live) ? Attributes.NONE.withModified(job.modified()) : Attributes.NONE;
    for (Map.Entry<String, String> label : job.labels().entrySet()) {
      if (label.getKey().startsWith(Attributes.CONTENT_LABEL)) {
        notes = notes.withLabel(label.getKey(), label.getValue());
      }
    }
    notes = merge.signature.sign(notes, pair);
    if (merge.fs.setAttributes(live.id(), notes).contentVersion() != version) {
      // Someone has written in between, so the labels speak of other bytes.
      Attributes blanks = Attributes.NONE.withModified(Attributes.NOW).withAccessed(Attributes.NOW);
      for (String key : notes.labels().keySet()) {
        blanks = blanks.withLabel(key, "");
      }
      merge.fs.setAttributes(live.id(), blanks);
    }
    return merge.stat(live.id());
  }

  /** Takes the first marked name that is free or this file's, so that a rerun adds nothing. */
  private Optional<Clash> putAside() {
    for (int number = 1; keptAs.isEmpty(); number++) {
      Name name = merge.signature.marked(pair.name(), number);
      Optional<Stat> live = merge.lookup(place, name);
      if (live.isEmpty() || merge.signature.isOwn(live.get(), pair)) {
        if (live.isEmpty() || !merge.signature.isCurrent(live.get(), pair)) {
          store(name, live.map(Expect::unchanged).orElse(Expect.ABSENT), merge.linksAside);
        }
        keptAs = Optional.of(name);
      }
    }
    return Optional.empty();
  }

  private void store(Name name, Expect expect, LinkMap links) {
    Optional<FileId> other = links.recall(job);
    if (other.isPresent()) {
      merge.fs.link(other.get(), place.id(), name, expect);
      return;
    }
    merge.requireReadable(job);
    Attributes attributes = merge.signature.sign(merge.allowed(job).toAttributes(), pair);
    links.remember(
        job, merge.fs.create(place.id(), name, merge.contents.share(job), attributes, expect).id());
  }
}
