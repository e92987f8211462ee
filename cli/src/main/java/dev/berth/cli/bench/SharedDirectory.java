package dev.berth.cli.bench;

import dev.berth.client.serving.Counter;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.StreamSupport;

/** Several nodes create files in one directory, which splits so that they can share the work. */
record SharedDirectory(Bench bench, VolumeSite site) {
  private static final String NAME = "shared";

  void run() {
    site.root(0).mkdir(NAME).sync();
    List<VolumeFolder> views =
        IntStream.range(0, site.nodes()).mapToObj(node -> site.root(node).enter(NAME)).toList();
    long half = bench.count() / 2;
    create("split", views, 0, half);
    create("create", views, half, bench.count() - half);
    site.cool();
    VolumeFolder folder = site.root(0).enter(NAME);
    bench.print(site.time("list", () -> list(folder)).operations(bench.count()));
  }

  private void create(String phase, List<VolumeFolder> views, long first, long files) {
    Runnable work =
        () -> {
          Crew.Step step =
              (worker, i) -> views.get(worker % views.size()).createEmpty("file." + (first + i));
          bench.crew().repeat(files, step);
          views.forEach(VolumeFolder::sync);
        };
    long[] before = led();
    Figures figures = site.time(phase, work).operations(files);
    long[] after = led();
    long[] led = IntStream.range(0, after.length).mapToLong(i -> after[i] - before[i]).toArray();
    long total = LongStream.of(led).sum();
    for (int node = 0; node < led.length; node++) {
      figures.ratio("share" + node, led[node], total);
    }
    bench.print(figures.ratio("largestShare", LongStream.of(led).max().orElseThrow(), total));
  }

  /** Returns how many operations each node has led. */
  private long[] led() {
    return IntStream.range(0, site.nodes())
        .mapToObj(node -> site.volume(node).counters())
        .mapToLong(
            counters ->
                counters.getOrDefault(Counter.CALLS_LOCAL, 0L)
                    + counters.getOrDefault(Counter.CALLS_SERVED, 0L))
        .toArray();
  }

  private void list(VolumeFolder folder) {
    long seen = StreamSupport.stream(folder.fs().entries(folder.id()).spliterator(), false).count();
    if (seen != bench.count()) {
      throw Bench.wrong("the directory has " + seen + " entries instead of " + bench.count());
    }
  }
}
