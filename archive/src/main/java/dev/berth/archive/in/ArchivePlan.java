package dev.berth.archive.in;

import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.posix.LocalStat;
import dev.berth.archive.run.Entry;
import dev.berth.archive.run.Labels;
import dev.berth.archive.run.Listener.Action;
import dev.berth.archive.run.Listing;
import dev.berth.archive.run.Progress.Count;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.SourceFile;
import dev.berth.archive.run.StoredTree;
import dev.berth.archive.run.Visit;
import dev.berth.archive.run.Walk;
import dev.berth.archive.shard.Share;
import dev.berth.archive.shard.Split;
import dev.berth.archive.tree.TreePath;
import dev.berth.client.FileType;
import java.util.Optional;

/** A dry run of {@link TreeArchive}. It reads no file and writes nothing. */
public final class ArchivePlan implements Visit {
  private final Run run;
  private final Mode mode;
  private final TreePath path;
  private final LocalDirectory source;
  private final Optional<StoredTree> target;

  private ArchivePlan(
      Run run, Mode mode, TreePath path, LocalDirectory source, Optional<StoredTree> target) {
    this.run = run;
    this.mode = mode;
    this.path = path;
    this.source = source;
    this.target = target;
  }

  /** Tells the listener what would be done, given the target if it exists yet. */
  public static void show(Run run, LocalDirectory source, Optional<StoredTree> target, Mode mode) {
    target.ifPresent(tree -> TreeArchive.requireSomethingLeft(source, tree.top(), mode));
    Share share = run.shard().map(shard -> Split.preview(run, source, shard)).orElse(Share.ALL);
    Walk.serial(run, share.restrict(new ArchivePlan(run, mode, TreePath.TOP, source, target)));
    run.nameUnmet(share::hasFile);
  }

  @Override
  public Listing list() {
    return target
        .map(tree -> new Listing(path).withStored(tree.fs(), tree.top()))
        .orElse(new Listing(path))
        .withLocal(run, source);
  }

  @Override
  public Optional<Visit> directory(Entry entry) {
    if (!entry.isLocal()) {
      extra(entry);
      return Optional.empty();
    }
    Optional<StoredTree> below =
        entry
            .stored()
            .map(
                stat ->
                    new StoredTree(target.orElseThrow().fs(), target.orElseThrow().path(), stat));
    return run.enter(source, entry)
        .map(
            child -> {
              if (below.isEmpty()) {
                run.planned(Action.SEND, entry.path());
              }
              run.progress().add(Count.DIRECTORIES, 1);
              return new ArchivePlan(run, mode, entry.path(), child, below);
            });
  }

  @Override
  public void file(Entry entry) {
    if (!entry.isLocal()) {
      extra(entry);
      return;
    }
    LocalStat stat = SourceFile.stat(source, entry.name());
    if (entry.stored().filter(stored -> Labels.isCurrent(stored, stat)).isPresent()) {
      run.progress().skipped(stat.size());
    } else {
      run.planned(Action.SEND, entry.path());
      run.progress().file(stat.type() == FileType.REGULAR ? stat.size() : 0);
    }
    if (mode == Mode.MOVE) {
      run.planned(Action.REMOVE_SOURCE, entry.path());
      run.progress().add(Count.REMOVED, 1);
    }
  }

  private void extra(Entry entry) {
    if (mode == Mode.MIRROR) {
      StoredTree tree = target.orElseThrow();
      new Pruner(run, tree.fs()).delete(TargetDirectory.existing(tree.fs(), tree.top()), entry);
    }
  }

  @Override
  public void finish() {
    if (!path.isTop()) {
      source.close();
    }
  }
}
