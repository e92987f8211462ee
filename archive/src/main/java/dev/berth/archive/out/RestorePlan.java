package dev.berth.archive.out;

import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.posix.LocalStat;
import dev.berth.archive.run.Entry;
import dev.berth.archive.run.Listener;
import dev.berth.archive.run.Listing;
import dev.berth.archive.run.Progress.Count;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.StoredTree;
import dev.berth.archive.run.Visit;
import dev.berth.archive.run.Walk;
import dev.berth.archive.tree.Metadata;
import dev.berth.client.FileSystem;
import dev.berth.client.Stat;
import java.util.Optional;

/** A dry run of a restore. It fetches no file and writes nothing. */
public final class RestorePlan implements Visit {
  private final Run run;
  private final FileSystem fs;
  private final Listing listing;
  private final Optional<LocalDirectory> target;

  private RestorePlan(Run run, FileSystem fs, Listing listing, Optional<LocalDirectory> target) {
    this.run = run;
    this.fs = fs;
    this.listing = listing;
    this.target = target;
  }

  /** Tells the listener what would be written, given the target if it exists yet. */
  public static void show(Run run, StoredTree tree, Optional<LocalDirectory> target) {
    Walk.serial(run, new RestorePlan(run, tree.fs(), tree.list(), target));
    run.nameUnmet();
  }

  @Override
  public Listing list() {
    return listing;
  }

  @Override
  public Optional<Visit> directory(Entry entry) {
    Listing below = new Listing(entry.path()).withStored(fs, entry.stored().orElseThrow());
    run.progress().add(Count.DIRECTORIES, 1);
    if (existing(entry).filter(LocalStat::isDirectory).isPresent()) {
      return run.enter(target.orElseThrow(), entry)
          .map(child -> new RestorePlan(run, fs, below, Optional.of(child)));
    }
    run.planned(Listener.Action.RESTORE, entry.path());
    return Optional.of(new RestorePlan(run, fs, below, Optional.empty()));
  }

  @Override
  public void file(Entry entry) {
    Stat stored = entry.stored().orElseThrow();
    long size = Metadata.of(stored).size();
    if (existing(entry)
        .filter(
            local -> FileRestore.isInPlace(run, target.orElseThrow(), entry.name(), local, stored))
        .isPresent()) {
      run.progress().skipped(size);
    } else {
      run.planned(Listener.Action.RESTORE, entry.path());
      run.progress().file(size);
    }
  }

  private Optional<LocalStat> existing(Entry entry) {
    return target.flatMap(directory -> directory.stat(entry.name()));
  }

  @Override
  public void finish() {
    target.ifPresent(LocalDirectory::close);
  }
}
