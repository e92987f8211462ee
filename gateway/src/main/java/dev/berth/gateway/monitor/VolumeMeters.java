package dev.berth.gateway.monitor;

import dev.berth.client.serving.Counter;
import dev.berth.client.serving.ServedVolume;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/** The volume's counters under their Prometheus names. One scrape sees one reading of them. */
final class VolumeMeters {
  private static final String STORE = "Requests to the store, retries included";
  private static final String CALLS =
      "Directory operations, by whose they were and who served them";
  private static final String LOOKUPS = "Lookups in a cache";
  private static final String SIZE = "Memory that a cache holds";

  /** A name that ends in {@code .total} only grows, and one in {@code .seconds} is given in ns. */
  private record Series(String name, String description, String labels) {
    Series(String name, String description) {
      this(name, description, "");
    }
  }

  private final ServedVolume volume;
  private volatile Map<Counter, Long> reading = Map.of();

  VolumeMeters(ServedVolume volume, MeterRegistry registry) {
    this.volume = volume;
    for (Counter counter : Counter.values()) {
      register(counter, seriesOf(counter), registry);
    }
  }

  void read() {
    reading = volume.counters();
  }

  private void register(Counter counter, Series series, MeterRegistry registry) {
    String name = "berth." + series.name();
    String[] tags = series.labels().isEmpty() ? new String[0] : series.labels().split("[ =]", -1);
    double perUnit = name.endsWith(".seconds") ? 1e9 : 1;
    ToDoubleFunction<VolumeMeters> value = it -> it.reading.getOrDefault(counter, 0L) / perUnit;
    if (name.endsWith(".total")) {
      FunctionCounter.builder(name, this, value)
          .description(series.description())
          .tags(tags)
          .register(registry);
    } else {
      Gauge.builder(name, this, value)
          .description(series.description())
          .tags(tags)
          .register(registry);
    }
  }

  private static Series seriesOf(Counter counter) {
    return switch (counter) {
      case STORE_GETS -> new Series("store.requests.total", STORE, "method=get");
      case STORE_PUTS -> new Series("store.requests.total", STORE, "method=put");
      case STORE_LISTS -> new Series("store.requests.total", STORE, "method=list");
      case STORE_DELETES -> new Series("store.requests.total", STORE, "method=delete");
      case STORE_FAILURES -> new Series("store.failures.total", "Store requests that failed");
      case STORE_BYTES_READ -> new Series("store.read.bytes.total", "Bytes fetched");
      case STORE_BYTES_WRITTEN -> new Series("store.written.bytes.total", "Bytes stored");
      case JOURNAL_LAG_NANOS ->
          new Series("journal.lag.seconds", "Age of the oldest uncommitted change");
      case WRITE_BUFFER_BYTES -> new Series("write.buffer.bytes", "Data on its way to the store");
      case LOSSES -> new Series("losses.total", "Times that unsynced changes were given up");
      case LEASES -> new Series("leases", "Directories that this node leads");
      case DIRECTORY_BYTES -> new Series("directory.bytes", "Memory that led directories take");
      case CALLS_LOCAL -> new Series("calls.total", CALLS, "route=local");
      case CALLS_FORWARDED -> new Series("calls.total", CALLS, "route=forwarded");
      case CALLS_SERVED -> new Series("calls.total", CALLS, "route=served");
      case DATA_CACHE_HITS -> new Series("cache.lookups.total", LOOKUPS, "cache=data result=hit");
      case DATA_CACHE_MISSES ->
          new Series("cache.lookups.total", LOOKUPS, "cache=data result=miss");
      case DATA_CACHE_BYTES -> new Series("cache.bytes", SIZE, "cache=data");
      case DISK_CACHE_HITS -> new Series("cache.lookups.total", LOOKUPS, "cache=disk result=hit");
      case DISK_CACHE_MISSES ->
          new Series("cache.lookups.total", LOOKUPS, "cache=disk result=miss");
      case SPILLED_BYTES -> new Series("spilled.bytes", "Data that waits for the store on disk");
      case TABLE_CACHE_HITS -> new Series("cache.lookups.total", LOOKUPS, "cache=table result=hit");
      case TABLE_CACHE_MISSES ->
          new Series("cache.lookups.total", LOOKUPS, "cache=table result=miss");
      case TABLE_CACHE_BYTES -> new Series("cache.bytes", SIZE, "cache=table");
      case TABLE_INDEX_BYTES -> new Series("table.index.bytes", "Memory that indexes take");
      case TABLE_INDEXED_BYTES -> new Series("table.indexed.bytes", "Stored rows that they cover");
    };
  }
}
