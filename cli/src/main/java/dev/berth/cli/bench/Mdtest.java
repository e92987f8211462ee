package dev.berth.cli.bench;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * IO500's two metadata workloads, as the ArkFS paper runs them. There is a directory for each
 * worker. In the easy one a worker keeps its empty files in its own. In the hard one files have
 * data, each is in an arbitrary directory, and each phase gives it to the next worker.
 */
final class Mdtest {
  /** What a phase does to one file. */
  private interface Action {
    void run(Site.Folder folder, String name, long index) throws IOException;
  }

  private final Bench bench;
  private final Site site;
  private final boolean hard;
  private final int workers;
  private int phases;

  private Mdtest(Bench bench, Site site, boolean hard) throws IOException {
    this.bench = bench;
    this.site = site;
    this.hard = hard;
    this.workers = bench.crew().size();
    for (int worker = 0; worker < workers; worker++) {
      Site.Folder root = site.root(worker % site.nodes());
      root.mkdir("dir." + worker);
      root.sync();
    }
  }

  static void easy(Bench bench, Site site) throws IOException {
    Mdtest test = new Mdtest(bench, site, false);
    test.phase("create", (folder, name, index) -> folder.createEmpty(name));
    test.phase("stat", test::stat);
    test.phase("delete", (folder, name, index) -> folder.delete(name));
  }

  static void hard(Bench bench, Site site) throws IOException {
    Mdtest test = new Mdtest(bench, site, true);
    test.phase("write", test::write);
    test.phase("stat", test::stat);
    test.phase("read", test::read);
    test.phase("delete", (folder, name, index) -> folder.delete(name));
  }

  private void phase(String name, Action action) {
    if (phases > 0) {
      site.cool();
    }
    int shift = hard ? phases : 0;
    phases++;
    List<Worker> crew = IntStream.range(0, workers).mapToObj(Worker::new).toList();
    Crew.Step step =
        (worker, turn) -> {
          long index = (turn + shift) % bench.count();
          int directory = hard ? new SplittableRandom(index).nextInt(workers) : worker;
          action.run(crew.get(worker).enter(directory), "file." + index, index);
        };
    Runnable work =
        () -> {
          bench.crew().repeat(bench.count(), step);
          bench.crew().repeat(workers, (worker, unused) -> crew.get(worker).sync());
        };
    bench.print(site.time(name, work).operations(bench.count()));
  }

  private void write(Site.Folder folder, String name, long index) throws IOException {
    try (OutputStream out = folder.create(name)) {
      out.write(Noise.of(index, (int) bench.sizeBytes()));
    }
  }

  private void stat(Site.Folder folder, String name, long index) throws IOException {
    if (folder.size(name) != bench.sizeBytes()) {
      throw Bench.wrong(name + " has the wrong size");
    }
  }

  private void read(Site.Folder folder, String name, long index) throws IOException {
    int length = (int) bench.sizeBytes();
    try (InputStream in = folder.read(name)) {
      Noise.check(index, length, in.readNBytes(length), name);
    }
  }

  /** The directories that one worker has used in one phase. */
  private final class Worker {
    private final Site.Folder root;
    private final Map<Integer, Site.Folder> entered = new HashMap<>();

    Worker(int number) {
      root = site.root(number % site.nodes());
    }

    Site.Folder enter(int directory) throws IOException {
      Site.Folder folder = entered.get(directory);
      if (folder == null) {
        folder = root.enter("dir." + directory);
        entered.put(directory, folder);
      }
      return folder;
    }

    void sync() throws IOException {
      for (Site.Folder folder : entered.values()) {
        folder.sync();
      }
    }
  }
}
