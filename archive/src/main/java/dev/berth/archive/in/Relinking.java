package dev.berth.archive.in;

import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.run.Entry;
import dev.berth.archive.run.Listing;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.Visit;
import dev.berth.archive.shard.CrossLinks;
import dev.berth.archive.tree.Metadata;
import dev.berth.archive.tree.TreePath;
import dev.berth.client.Expect;
import java.util.Optional;

/** A shard's second walk, which points names at the copies that {@link CrossLinks} has chosen. */
record Relinking(
    Run run, CrossLinks links, TreePath path, LocalDirectory source, TargetDirectory target)
    implements Visit {
  @Override
  public Listing list() {
    return target.addTo(new Listing(path).withLocal(run, source));
  }

  @Override
  public Optional<Visit> directory(Entry entry) {
    if (!entry.isLocal() || entry.stored().isEmpty() || run.hadProblem(entry.path())) {
      return Optional.empty();
    }
    TargetDirectory below = target.subdirectory(entry.stored().get());
    return run.enter(source, entry)
        .map(child -> new Relinking(run, links, entry.path(), child, below));
  }

  @Override
  public void file(Entry entry) {
    if (entry.isLocal()) {
      entry
          .stored()
          .flatMap(links::winnerOver)
          .ifPresent(file -> target.link(entry.name(), file, Expect.ANY));
    }
  }

  @Override
  public void finish() {
    try {
      target.finish(Metadata.read(source));
    } finally {
      if (!path.isTop()) {
        source.close();
      }
    }
  }
}
