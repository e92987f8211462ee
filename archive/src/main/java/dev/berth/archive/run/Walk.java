package dev.berth.archive.run;

import dev.berth.BerthException;
import dev.berth.archive.posix.PosixException;
import dev.berth.archive.tree.TreePath;
import dev.berth.archive.tree.Window;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;

/** A depth-first walk over the entries that a run covers. Its stack is on the heap. */
public final class Walk {
  private record Level(Visit visit, Listing listing) {}

  private final Selection selection;
  private final BiConsumer<TreePath, Runnable> guard;
  private final Optional<Window> window;
  private final Deque<Level> stack = new ArrayDeque<>();

  private Walk(Run run, BiConsumer<TreePath, Runnable> guard, Optional<Window> window) {
    this.selection = run.selection();
    this.guard = guard;
    this.window = window;
  }

  /** Walks with the run's workers, and returns when they are done. */
  public static void parallel(Run run, Visit top) {
    new Walk(run, run::attempt, Optional.of(run.window())).walk(top, () -> true);
    run.window().drain();
  }

  /** Walks on the caller's thread alone, which may be a worker. */
  public static void serial(Run run, Visit top) {
    new Walk(run, run::attempt, Optional.empty()).walk(top, () -> true);
  }

  /** Walks while it is wanted, and passes over what fails: another walk will name that. */
  public static void quietly(Run run, Visit top, BooleanSupplier wanted) {
    BiConsumer<TreePath, Runnable> ignoring =
        (path, work) -> {
          try {
            work.run();
          } catch (PosixException | BerthException namedElsewhere) {
            return;
          }
        };
    new Walk(run, ignoring, Optional.empty()).walk(top, wanted);
  }

  private void walk(Visit top, BooleanSupplier wanted) {
    enter(top);
    Deque<Entry> next = new ArrayDeque<>(1);
    while (!stack.isEmpty() && wanted.getAsBoolean()) {
      Level level = stack.element();
      TreePath path = level.listing().path();
      guard.accept(path, () -> level.listing().next().ifPresent(next::add));
      if (next.isEmpty()) {
        stack.pop().listing().close();
        finish(level.visit(), () -> guard.accept(path, level.visit()::finish));
      } else {
        handle(level.visit(), next.remove());
      }
    }
  }

  private void handle(Visit visit, Entry entry) {
    if (!selection.covers(entry.path(), entry.isDirectory())) {
      return;
    }
    if (entry.isDirectory()) {
      guard.accept(entry.path(), () -> visit.directory(entry).ifPresent(this::enter));
    } else {
      Runnable work = () -> guard.accept(entry.path(), () -> visit.file(entry));
      window.ifPresentOrElse(workers -> workers.submit(work), work);
    }
  }

  private void finish(Visit visit, Runnable work) {
    if (window.isEmpty()) {
      work.run();
    } else if (visit.isFillingNew()) {
      window.get().promptly(work);
    } else {
      window.get().afterwards(work);
    }
  }

  private void enter(Visit visit) {
    stack.push(new Level(visit, visit.list()));
  }
}
