package dev.berth.gateway.monitor;

import dev.berth.client.serving.OperationListener;
import dev.berth.gateway.http.Exchange;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;

/** The meters of one front end. Thread-safe. */
final class Operations implements OperationListener {
  /** From a cached lookup to a request that has sat through an outage. */
  private static final Duration[] BUCKETS =
      LongStream.of(
              100,
              250,
              500,
              1000,
              2500,
              5000,
              10_000,
              25_000,
              50_000,
              100_000,
              250_000,
              500_000,
              1_000_000,
              2_500_000,
              5_000_000,
              10_000_000,
              30_000_000)
          .mapToObj(micros -> Duration.ofNanos(micros * 1000))
          .toArray(Duration[]::new);

  private record Meters(Timer duration, Map<Outcome, Counter> outcomes) {}

  private final MeterRegistry registry;
  private final String api;
  private final Map<String, Meters> byOperation = new ConcurrentHashMap<>();

  Operations(MeterRegistry registry, String api) {
    this.registry = registry;
    this.api = api;
  }

  @Override
  public void ended(String operation, Outcome outcome, long nanos) {
    Meters meters = byOperation.computeIfAbsent(operation, this::register);
    meters.duration().record(nanos, TimeUnit.NANOSECONDS);
    Objects.requireNonNull(meters.outcomes().get(outcome)).increment();
  }

  Exchange.Meter newBodyMeter() {
    Counter received = bytes("berth.http.received", "Bytes of the bodies of requests");
    Counter sent = bytes("berth.http.sent", "Bytes of the bodies of replies");
    return new Exchange.Meter(received::increment, sent::increment);
  }

  private Counter bytes(String name, String description) {
    return Counter.builder(name)
        .baseUnit("bytes")
        .description(description)
        .tag("api", api)
        .register(registry);
  }

  /** Every outcome starts at zero, so that a rate shows the first failure too. */
  private Meters register(String operation) {
    Map<Outcome, Counter> outcomes = new EnumMap<>(Outcome.class);
    for (Outcome outcome : Outcome.values()) {
      outcomes.put(
          outcome,
          Counter.builder("berth.operations")
              .description("Operations that have ended")
              .tags("api", api, "operation", operation)
              .tag("outcome", outcome.name().toLowerCase(Locale.ROOT))
              .register(registry));
    }
    Timer duration =
        Timer.builder("berth.operation.duration")
            .description("Time from a request to the end of its reply")
            .tags("api", api, "operation", operation)
            .serviceLevelObjectives(BUCKETS)
            .register(registry);
    return new Meters(duration, outcomes);
  }
}
