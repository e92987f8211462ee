package dev.berth.cli.bench;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.stream.IntStream;

/** Writes large files of noise and syncs them, then reads them cold and checks every byte. */
record LargeFiles(Bench bench, Site site) {
  private static final int CHUNK_BYTES = 1 << 20;

  /** What a phase does to one file. */
  private interface Action {
    void run(Site.Folder folder, long file) throws IOException;
  }

  void run() {
    phase("write", this::write);
    site.cool();
    phase("read", this::read);
  }

  private void phase(String name, Action action) {
    List<Site.Folder> roots = IntStream.range(0, site.nodes()).mapToObj(site::root).toList();
    Crew.Step step = (worker, file) -> action.run(roots.get(worker % roots.size()), file);
    bench.print(
        site.time(name, () -> bench.crew().repeat(bench.count(), step))
            .bytes(bench.count() * bench.sizeBytes()));
  }

  private void write(Site.Folder folder, long file) throws IOException {
    try (OutputStream out = folder.create("file." + file)) {
      for (long at = 0; at < bench.sizeBytes(); at += CHUNK_BYTES) {
        bench.crew().requireOpen();
        out.write(Noise.of(at + file, lengthAt(at)));
      }
    }
    folder.sync("file." + file);
  }

  private void read(Site.Folder folder, long file) throws IOException {
    try (InputStream in = folder.read("file." + file)) {
      for (long at = 0; at < bench.sizeBytes(); at += CHUNK_BYTES) {
        bench.crew().requireOpen();
        byte[] chunk = new byte[lengthAt(at)];
        int length = in.readNBytes(chunk, 0, chunk.length);
        Noise.check(at + file, length, chunk, "file." + file);
      }
    }
  }

  private int lengthAt(long position) {
    return (int) Math.min(CHUNK_BYTES, bench.sizeBytes() - position);
  }
}
