package dev.berth.cli.bench;

import java.util.BitSet;
import java.util.Optional;
import java.util.function.IntConsumer;

/** Puts, gets and deletes small objects at any S3 endpoint. Closing it removes what is left. */
final class SmallObjects implements AutoCloseable {
  private final S3Endpoint endpoint;
  private final int prefixes;
  private final boolean ownsBucket;

  /** A bucket, or a bucket and a prefix. */
  private final String scratch;

  /** The objects that may exist. The first {@link #prefixes} only keep their prefixes alive. */
  private final BitSet present = new BitSet();

  /** Works under a new prefix of a bucket, or else makes a bucket. */
  SmallObjects(S3Endpoint endpoint, Optional<String> bucket, int prefixes) {
    this.endpoint = endpoint;
    this.prefixes = prefixes;
    this.ownsBucket = bucket.isEmpty();
    this.scratch = bucket.map(name -> name + "/").orElse("") + Bench.scratchName();
    if (ownsBucket) {
      endpoint.put(scratch, new byte[0]);
    }
  }

  void run(Bench bench) {
    int length = (int) bench.sizeBytes();
    bench.crew().repeat(prefixes, (worker, index) -> put((int) index, length));
    phase(bench, "put", object -> put(object, length));
    phase(bench, "get", object -> get(object, length));
    phase(bench, "get-warm", object -> get(object, length));
    phase(bench, "delete", this::delete);
  }

  private void phase(Bench bench, String name, IntConsumer action) {
    Crew.Step step = (worker, index) -> action.accept(prefixes + (int) index);
    bench.print(
        Figures.time(name, () -> bench.crew().repeat(bench.count(), step))
            .operations(bench.count()));
  }

  private void put(int object, int length) {
    note(object, true);
    endpoint.put(path(object), Noise.of(object, length));
  }

  private void get(int object, int length) {
    Noise.check(object, length, endpoint.get(path(object), length + 1), path(object));
  }

  private void delete(int object) {
    endpoint.delete(path(object));
    note(object, false);
  }

  private String path(int object) {
    return scratch + "/prefix." + object % prefixes + "/object." + object;
  }

  private synchronized void note(int object, boolean mayExist) {
    present.set(object, mayExist);
  }

  @Override
  public synchronized void close() {
    for (int object = present.nextSetBit(0); object >= 0; object = present.nextSetBit(object)) {
      delete(object);
    }
    if (ownsBucket) {
      endpoint.delete(scratch);
    }
  }
}
