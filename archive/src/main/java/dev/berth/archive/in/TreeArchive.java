package dev.berth.archive.in;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.run.Entry;
import dev.berth.archive.run.Estimate;
import dev.berth.archive.run.Listing;
import dev.berth.archive.run.Progress.Count;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.Visit;
import dev.berth.archive.run.Walk;
import dev.berth.archive.shard.CrossLinks;
import dev.berth.archive.shard.Share;
import dev.berth.archive.shard.Split;
import dev.berth.archive.tree.Metadata;
import dev.berth.archive.tree.TreePath;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;

/** Archives a local directory. */
public final class TreeArchive {
  private final Run run;

  private final Mode mode;
  private final FileSender sender;
  private final Pruner pruner;
  private final CrossLinks links;

  private TreeArchive(Run run, FileSystem fs, Mode mode, Checkpoints checkpoints) {
    this.run = run;
    this.mode = mode;
    links = new CrossLinks(run, fs);
    sender = new FileSender(run, fs, checkpoints, links, mode == Mode.MOVE);
    pruner = new Pruner(run, fs);
  }

  public static void archive(
      Run run, LocalDirectory source, FileSystem fs, VolumePath target, Mode mode) {
    TargetDirectory top = TargetDirectory.top(fs, target);
    requireSomethingLeft(source, top.before(), mode);
    FileId topId = top.before().id();
    Share share =
        run.shard().map(shard -> Split.join(run, source, shard, fs, topId)).orElse(Share.ALL);
    Checkpoints checkpoints = new Checkpoints(run, fs, target);
    TreeArchive archive = new TreeArchive(run, fs, mode, checkpoints);
    Estimate.local(run, mode == Mode.MOVE ? 2 : 1, share::restrict);
    Walk.parallel(
        run, share.restrict(archive.new Filling(TreePath.TOP, source, top, Metadata.read(source))));
    if (run.shard().isPresent() && archive.links.settle(topId)) {
      TargetDirectory filled = TargetDirectory.existing(fs, fs.stat(topId));
      Walk.parallel(
          run, share.restrict(new Relinking(run, archive.links, TreePath.TOP, source, filled)));
    }
    run.nameUnmet(share::hasFile);
    checkpoints.cleanUp();
  }

  /** An empty source is most often a mount point whose file system is missing. */
  static void requireSomethingLeft(LocalDirectory source, Stat target, Mode mode) {
    if (mode == Mode.MIRROR && target.size() > 0) {
      AtomicBoolean empty = new AtomicBoolean(true);
      source.list((name, isDirectory) -> empty.set(false));
      if (empty.get()) {
        throw new BerthException(
            Errno.EINVAL,
            "the source is empty, so --delete would delete everything; 'berth rm -r' does that");
      }
    }
  }

  private final class Filling implements Visit {
    private final TreePath path;
    private final LocalDirectory source;
    private final TargetDirectory target;
    private final Metadata wanted;

    Filling(TreePath path, LocalDirectory source, TargetDirectory target, Metadata wanted) {
      this.path = path;
      this.source = source;
      this.target = target;
      this.wanted = wanted;
      links.entered(path, source.stat());
    }

    @Override
    public Listing list() {
      return target.addTo(new Listing(path).withLocal(run, source));
    }

    @Override
    public Optional<Visit> directory(Entry entry) {
      if (!entry.isLocal()) {
        extra(entry);
        return Optional.empty();
      }
      return run.enter(source, entry)
          .map(
              child -> {
                Metadata metadata = Metadata.read(child);
                TargetDirectory below =
                    target.subdirectory(entry.name(), entry.stored(), metadata.toAttributes());
                return new Filling(entry.path(), child, below, metadata);
              });
    }

    @Override
    public void file(Entry entry) {
      if (!entry.isLocal()) {
        extra(entry);
        return;
      }
      if (mode == Mode.MIRROR
          && entry.stored().isEmpty()
          && run.selection().covers(entry.path(), true)) {
        target
            .earlier(entry.name())
            .filter(Stat::isDirectory)
            .ifPresent(
                was ->
                    pruner.delete(target, new Entry(entry.path(), true, false, Optional.of(was))));
      }
      sender.send(new FileSender.Job(source, target, entry));
    }

    private void extra(Entry entry) {
      if (mode == Mode.MIRROR) {
        pruner.deleteIfGone(source, target, entry);
      }
    }

    @Override
    public void finish() {
      if (!path.isTop()) {
        source.close();
        run.progress().add(Count.DIRECTORIES, 1);
      }
      target.finish(wanted);
    }

    @Override
    public boolean isFillingNew() {
      return target.isFresh();
    }
  }
}
