package dev.berth.archive.run;

import dev.berth.BerthException;
import dev.berth.archive.posix.PosixException;
import dev.berth.archive.tree.TreePath;
import dev.berth.archive.tree.Window;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.Executor;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;

/** A depth-first walk over the entries that a run covers. Its stack is on the heap. */
public final class Walk {
  private record Level(Visit visit, Listing listing) {}

  private final Selection selection;
  private final BiConsumer<TreePath, Runnable> guard;
  private final Executor files;
  private final Executor finishes;
  private final Deque<Level> stack = new ArrayDeque<>();

  private Walk(Run run, BiConsumer<TreePath, Runnable> guard, Executor files, Executor finishes) {
    this.selection = run.selection();
    this.guard = guard;
    this.files = files;
    this.finishes = finishes;
  }

  /** Walks with the run's workers, and returns when they are done. */
  public static void parallel(Run run, Visit top) {
    Window window = run.window();
    new Walk(run, run::attempt, window::submit, window::afterwards).walk(top, () -> true);
    window.drain();
  }

  /** Like {@link #parallel}, for a walk that changes the volume: few directories stay open. */
  public static void writing(Run run, Visit top) {
    Window window = run.window();
    new Walk(run, run::attempt, window::submit, window::promptly).walk(top, () -> true);
    window.drain();
  }

  /** Walks on the caller's thread alone, which may be a worker. */
  public static void serial(Run run, Visit top) {
    new Walk(run, run::attempt, Runnable::run, Runnable::run).walk(top, () -> true);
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
    new Walk(run, ignoring, Runnable::run, Runnable::run).walk(top, wanted);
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
        finishes.execute(() -> guard.accept(path, level.visit()::finish));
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
      files.execute(() -> guard.accept(entry.path(), () -> visit.file(entry)));
    }
  }

  private void enter(Visit visit) {
    stack.push(new Level(visit, visit.list()));
  }
}
