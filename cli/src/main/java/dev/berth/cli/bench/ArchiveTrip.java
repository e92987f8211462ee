package dev.berth.cli.bench;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.Archiver;
import dev.berth.archive.Restorer;
import dev.berth.archive.Verifier;
import dev.berth.archive.in.Mode;
import dev.berth.archive.run.Listener;
import dev.berth.archive.run.Progress;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.Settings;
import dev.berth.client.Name;
import dev.berth.client.VolumePath;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Archives a local tree, archives it again unchanged, restores it, and compares the result. Each
 * phase opens and closes a node of its own, as the commands do.
 *
 * @param embeddedStore see {@link Settings}
 */
record ArchiveTrip(Bench bench, VolumeSite site, Optional<Bytes> embeddedStore) {
  void run(Path source, Path restoreTo) {
    VolumePath stored = site.path().resolve(Name.of("tree"));
    Bytes from = Bytes.utf8(source.toString());
    Bytes to = Bytes.utf8(restoreTo.toString());
    Consumer<Run> archive = run -> new Archiver(run, site::open).archive(from, stored, Mode.COPY);
    phase("archive", archive);
    phase("archive again", archive);
    phase("restore", run -> new Restorer(run, site::open).restore(stored, to));
    phase("verify", run -> new Verifier(run, site::open).verify(stored, to));
  }

  private void phase(String name, Consumer<Run> work) {
    Settings settings =
        new Settings(
            List.of(),
            Optional.empty(),
            false,
            0,
            embeddedStore,
            bench.crew().size(),
            Optional.empty());
    Progress progress = new Progress();
    FirstProblem problem = new FirstProblem();
    // On the crew, so that a signal waits for the run before its directories are removed.
    Crew.Step step = (worker, unused) -> work.accept(new Run(settings, progress, problem));
    Figures figures = Figures.time(name, () -> bench.crew().repeat(1, step));
    String text = problem.text.get();
    if (text != null) {
      throw new BerthException(Errno.EIO, "the phase '" + name + "' was not complete: " + text);
    }
    bench.print(
        figures
            .count("requests", progress.get(Progress.Count.REQUESTS))
            .operations(progress.get(Progress.Count.FILES) + progress.get(Progress.Count.UNCHANGED))
            .bytes(progress.get(Progress.Count.BYTES)));
  }

  private static final class FirstProblem implements Listener {
    final AtomicReference<@Nullable String> text = new AtomicReference<>();

    @Override
    public void problem(Bytes path, String reason) {
      text.compareAndSet(null, path + ": " + reason);
    }

    @Override
    public void notice(String message) {}

    @Override
    public void planned(Action action, Bytes path) {}

    @Override
    public boolean wantsTotal() {
      return false;
    }
  }
}
