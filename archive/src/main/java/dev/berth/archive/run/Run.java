package dev.berth.archive.run;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.posix.PosixException;
import dev.berth.archive.run.Progress.Count;
import dev.berth.archive.tree.Cursor;
import dev.berth.archive.tree.SparseData;
import dev.berth.archive.tree.TreePath;
import dev.berth.archive.tree.Window;
import dev.berth.client.Credentials;
import dev.berth.client.FileSystem;
import dev.berth.client.Volume;
import dev.berth.prt.scratch.Scratch;
import dev.berth.prt.scratch.Scratch.SpillMap;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;

/**
 * What all parts of one archive, restore or verify share. It decides which failures concern one
 * entry and which end the run. Thread-safe, except for the {@link #window}.
 */
public final class Run {
  private static final long SCRATCH_BYTES =
      Math.min(48L << 20, Runtime.getRuntime().maxMemory() / 8);
  private static final int MAX_NOTICES = 20;

  /** The failures of a volume that the next entry would meet too. */
  private final Set<Errno> fatal =
      EnumSet.of(Errno.EIO, Errno.ENOSPC, Errno.EDQUOT, Errno.EACCES, Errno.EBUSY, Errno.EBADF);

  private final Settings settings;
  private final Progress progress;
  private final Listener listener;
  private final Scratch scratch = new Scratch(SCRATCH_BYTES);
  private final SpillMap named = scratch.newMap();
  private final Set<String> noticed = ConcurrentHashMap.newKeySet();
  private final Window window;
  private final Throttle throttle;
  private final EmbeddedStore store;
  private final Selection selection;
  private volatile Bytes top;
  private CompletableFuture<Void> estimate = CompletableFuture.allOf();
  private volatile boolean estimating;

  /** Prepares a run, and fails with EINVAL if a pattern is malformed. */
  public Run(Settings settings, Progress progress, Listener listener) {
    this.settings = settings;
    this.progress = progress;
    this.listener = listener;
    top = Bytes.EMPTY;
    window = new Window(settings.threads());
    throttle = new Throttle(settings.bytesPerSecond());
    store = new EmbeddedStore(settings.embeddedStore());
    selection = new Selection(settings, scratch);
  }

  /** Does the work, and frees all that the run holds. Entries are named as under {@code path}. */
  public void perform(Bytes path, Runnable work) {
    top = path;
    try (scratch;
        window) {
      selection.load(path);
      work.run();
    } catch (Window.Abandoned e) {
      throw e.reason();
    } catch (PosixException e) {
      throw e.about(top);
    }
  }

  /** Does work through a user's view, where a denial comes from a mode and not from the store. */
  public void performAsUser(Runnable work) {
    fatal.remove(Errno.EACCES);
    perform(Bytes.EMPTY, work);
  }

  /** Does work on a volume, waits for all that it started, and closes the volume. */
  public void withVolume(Volume volume, Consumer<FileSystem> work) {
    try (volume) {
      store.locate();
      try {
        work.accept(volume.fileSystem(Credentials.ROOT));
        window.drain();
      } catch (RuntimeException | Error e) {
        window.close();
        throw e;
      } finally {
        estimating = false;
        estimate.join();
      }
    } finally {
      Volume.Traffic traffic = volume.traffic();
      progress.add(Count.REQUESTS, traffic.requests());
      progress.add(Count.BYTES_STORED, traffic.bytesWritten());
      progress.add(Count.BYTES_FETCHED, traffic.bytesRead());
    }
  }

  /** Adds up the tree in the background, if anyone wants the total. */
  void estimate(ToLongFunction<BooleanSupplier> total) {
    if (listener.wantsTotal()) {
      estimating = true;
      estimate =
          CompletableFuture.runAsync(
              () -> {
                long bytes = total.applyAsLong(() -> estimating);
                progress.add(Count.BYTES_EXPECTED, estimating ? bytes : 0);
              },
              task -> new Thread(task, "berth-estimate").start());
    }
  }

  /** Runs one entry's work. If it fails for a reason of the entry's own, the entry is named. */
  public void attempt(TreePath path, Runnable work) {
    try {
      work.run();
    } catch (PosixException e) {
      if (e.isOutOfRoom()) {
        throw e.about(path.under(top));
      }
      problem(path, e.getMessage());
    } catch (BerthException e) {
      if (fatal.contains(e.errno())) {
        throw e;
      }
      named.put(path.toBytes(), Bytes.EMPTY);
      problem(path.under(top), e);
    }
  }

  public void problem(Bytes name, BerthException cause) {
    progress.add(Count.PROBLEMS, 1);
    listener.problem(name, cause);
  }

  public void problem(TreePath path, String reason) {
    named.put(path.toBytes(), Bytes.EMPTY);
    problem(path.under(top), reason);
  }

  /** Names something that has no path in the tree. */
  public void problem(Bytes name, String reason) {
    progress.add(Count.PROBLEMS, 1);
    listener.problem(name, reason);
  }

  public boolean hadProblem(TreePath path) {
    return named.get(path.toBytes()).isPresent();
  }

  /** Tells the user, unless that has been told already. */
  public void notice(String message) {
    if (noticed.size() < MAX_NOTICES && noticed.add(message)) {
      listener.notice(message);
    }
  }

  public void planned(Listener.Action action, TreePath path) {
    listener.planned(action, path.toBytes());
  }

  /** Returns a cursor whose movement is the run's progress, and keeps to its speed limit. */
  public Cursor metered(SparseData data) {
    return new Cursor(
        data,
        (length, hole) -> {
          progress.add(Count.BYTES_COVERED, length);
          throttle.pass(hole ? 0 : length, window::checkAlive);
        });
  }

  /** Returns a cursor that keeps to the speed limit, where progress is measured elsewhere. */
  Cursor throttled(SparseData data) {
    return new Cursor(data, (length, hole) -> throttle.pass(hole ? 0 : length, window::checkAlive));
  }

  /** Returns a cursor for the other side of a comparison. */
  public Cursor unmetered(SparseData data) {
    return new Cursor(data, (length, hole) -> window.checkAlive());
  }

  /** Opens a local subdirectory, unless it is the volume's own store. */
  public Optional<LocalDirectory> enter(LocalDirectory parent, Entry entry) {
    LocalDirectory child = parent.subdirectory(entry.name());
    if (!store.is(child.stat())) {
      return Optional.of(child);
    }
    child.close();
    notice(entry.path().toBytes() + " is the store itself, and is left out");
    return Optional.empty();
  }

  /** Names what {@link Settings#only} lists but the walk has not met. */
  public void nameUnmet() {
    nameUnmet(path -> true);
  }

  /** Does so for the paths that are this run's to name. */
  public void nameUnmet(Predicate<TreePath> own) {
    selection.forEachUnmet(
        path -> {
          String line = path.toBytes().toString();
          String hint = line.equals(line.strip()) ? "" : "; the spaces around a path count";
          if (path.toBytes().asUtf8().isEmpty()) {
            hint +=
                "; the line is not UTF-8, so the list may be in another encoding than the names";
          }
          if (own.test(path)) {
            problem(path, "it is in the list, but was not found" + hint);
          }
        });
  }

  /** Names entries as under another path from now on. */
  public void nameUnder(Bytes path) {
    top = path;
  }

  Bytes top() {
    return top;
  }

  public Optional<Shard> shard() {
    return settings.shard();
  }

  public boolean isDry() {
    return settings.dryRun();
  }

  public Progress progress() {
    return progress;
  }

  public Selection selection() {
    return selection;
  }

  public Window window() {
    return window;
  }

  public EmbeddedStore store() {
    return store;
  }

  public SpillMap newMap() {
    return scratch.newMap();
  }
}
