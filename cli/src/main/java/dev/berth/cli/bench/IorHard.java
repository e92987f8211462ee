package dev.berth.cli.bench;

import dev.berth.client.OpenFile;
import dev.berth.client.Volume;
import java.io.InputStream;
import java.util.List;
import java.util.stream.IntStream;

/**
 * IO500's ior-hard: each node writes every n-th record of one file. The same records are also
 * written to a file for each node, to compare. One more node then checks every byte of both.
 */
record IorHard(Bench bench, VolumeSite site) {
  /** The first round is not measured, or the layout that came first would pay for the JIT. */
  private static final int WARM_UP_RECORDS = 2000;

  /** Where the records go: record i to file i modulo {@code files}. */
  private record Layout(String name, int files, long records) {
    String fileOf(long record) {
      return name + "." + record % files;
    }
  }

  void run() {
    long warmUp = Math.min(WARM_UP_RECORDS, bench.count());
    write(new Layout("warm-own", site.nodes(), warmUp));
    write(new Layout("warm-shared", 1, warmUp));

    Layout own = new Layout("file-per-node", site.nodes(), bench.count());
    Layout shared = new Layout("shared-file", 1, bench.count());
    Figures apart = write(own);
    bench.print(apart);
    Figures together = write(shared);
    bench.print(together.ratio("ofFilePerNode", apart.nanos(), together.nanos()));
    try (Volume reader = site.open()) {
      VolumeFolder root = VolumeFolder.at(reader, site.path());
      for (Layout layout : List.of(own, shared)) {
        bench.print(
            Figures.time("verify " + layout.name(), () -> verify(root, layout))
                .bytes(bench.count() * bench.sizeBytes()));
      }
    }
  }

  /** Worker n runs on node n. The time includes opening, syncing and closing. */
  private Figures write(Layout layout) {
    List<VolumeFolder> roots = IntStream.range(0, site.nodes()).mapToObj(site::root).toList();
    for (int file = 0; file < layout.files(); file++) {
      roots.get(file).createEmpty(layout.fileOf(file));
      roots.get(file).sync();
    }
    Crew.Step step = (node, unused) -> write(roots.get(node), layout, node);
    return site.time(layout.name(), () -> bench.crew().repeat(site.nodes(), step))
        .bytes(layout.records() * bench.sizeBytes());
  }

  private void write(VolumeFolder root, Layout layout, int node) {
    int length = (int) bench.sizeBytes();
    try (OpenFile file = root.open(layout.fileOf(node), OpenFile.Access.WRITE)) {
      for (long record = node; record < layout.records(); record += site.nodes()) {
        bench.crew().requireOpen();
        file.write(record / layout.files() * length, Noise.of(record, length), 0, length);
      }
      file.sync();
    }
  }

  private void verify(VolumeFolder root, Layout layout) {
    int length = (int) bench.sizeBytes();
    Crew.Step step =
        (worker, file) -> {
          String name = layout.fileOf(file);
          try (InputStream in = root.read(name)) {
            for (long record = file; record < layout.records(); record += layout.files()) {
              bench.crew().requireOpen();
              Noise.check(
                  record, length, in.readNBytes(length), "record " + record + " of " + name);
            }
            if (in.read() >= 0) {
              throw Bench.wrong(name + " is too long");
            }
          }
        };
    bench.crew().repeat(layout.files(), step);
  }
}
