package dev.berth.metatable;

import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import java.util.stream.LongStream;

/**
 * Says that a table lacks a key, so that no block is fetched. Names get most of the memory, because
 * every create looks for one that is absent, and so asks every run.
 */
record TableFilter(RibbonFilter names, RibbonFilter others) {
  private static final int NAME_BITS = 13;
  private static final int OTHER_BITS = 7;

  /** Collects the keys of a table. */
  static final class Builder {
    private final LongStream.Builder names = LongStream.builder();
    private final LongStream.Builder others = LongStream.builder();

    void add(TableKey key) {
      (key.isName ? names : others).add(key.hash);
    }

    TableFilter build() {
      return new TableFilter(
          RibbonFilter.of(names.build().toArray(), NAME_BITS),
          RibbonFilter.of(others.build().toArray(), OTHER_BITS));
    }
  }

  static TableFilter read(Decoder in) {
    return new TableFilter(RibbonFilter.read(in), RibbonFilter.read(in));
  }

  void write(Encoder out) {
    names.write(out);
    others.write(out);
  }

  boolean mayContain(TableKey key) {
    return (key.isName ? names : others).mayContain(key.hash);
  }

  long heapBytes() {
    return names.heapBytes() + others.heapBytes();
  }
}
