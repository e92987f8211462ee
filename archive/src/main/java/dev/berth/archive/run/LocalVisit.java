package dev.berth.archive.run;

import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.tree.TreePath;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/**
 * A visit that only looks at a local tree.
 *
 * @param onDirectory sees each directory before its entries
 * @param onFile sees each file, with the directory that holds it
 * @param closer closes a directory once {@code onFile} has no more use for it
 */
public record LocalVisit(
    Run run,
    Consumer<Entry> onDirectory,
    BiConsumer<LocalDirectory, Entry> onFile,
    Executor closer) {

  /** Returns the visit of a tree's top, which stays open. */
  public Visit of(LocalDirectory top) {
    return new Level(this, TreePath.TOP, top);
  }

  private record Level(LocalVisit plan, TreePath path, LocalDirectory own) implements Visit {
    @Override
    public Listing list() {
      return new Listing(path).withLocal(plan.run, own);
    }

    @Override
    public Optional<Visit> directory(Entry entry) {
      plan.onDirectory.accept(entry);
      return plan.run.enter(own, entry).map(child -> new Level(plan, entry.path(), child));
    }

    @Override
    public void file(Entry entry) {
      plan.onFile.accept(own, entry);
    }

    @Override
    public void finish() {
      if (!path.isTop()) {
        plan.closer.execute(own::close);
      }
    }
  }
}
