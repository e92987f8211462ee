package dev.berth.gateway.monitor;

import dev.berth.client.serving.OperationListener;
import dev.berth.client.serving.ServedVolume;
import dev.berth.gateway.http.Exchange;
import dev.berth.gateway.http.Reply;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.jvm.JvmGcMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.ProcessorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Watches one open volume and the front ends that serve it. Thread-safe. */
public final class Monitor implements AutoCloseable {
  public static final String HEALTH = "/_health";
  public static final String METRICS = "/_metrics";

  /** What metrics and the access log call the routes that serve monitoring itself. */
  public static final String API = "monitor";

  private static final String PROMETHEUS_TEXT = "text/plain; version=0.0.4; charset=utf-8";

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final Map<String, Operations> operations = new ConcurrentHashMap<>();
  private final Map<String, Exchange.Meter> bodies = new ConcurrentHashMap<>();
  private final LongAdder activeRequests = new LongAdder();
  private final VolumeMeters volumeMeters;
  private final Health health;
  private final Consumer<Access> accessLog;
  private @Nullable JvmGcMetrics collections;

  /** The log hears of each HTTP request as it ends, and must not wait. */
  public Monitor(ServedVolume volume, Consumer<Access> accessLog) {
    this.volumeMeters = new VolumeMeters(volume, registry);
    this.health = new Health(volume);
    this.accessLog = accessLog;
    Gauge.builder("berth.http.active.requests", activeRequests, LongAdder::sum)
        .description("HTTP requests that are running or waiting for a thread")
        .register(registry);
  }

  /** Returns what counts the operations of a front end. */
  public OperationListener listener(String api) {
    return operationsOf(api);
  }

  /** Starts to measure a request, and returns what to run at its end. */
  public Runnable watch(String api, Exchange exchange) {
    Operations meters = operationsOf(api);
    exchange.setMeter(bodies.computeIfAbsent(api, any -> meters.newBodyMeter()));
    activeRequests.increment();
    return () -> {
      Exchange.Result result = exchange.result();
      Access access = new Access(api, exchange.request(), result);
      activeRequests.decrement();
      meters.ended(exchange.request().trace().operation(), access.outcome(), result.nanos());
      accessLog.accept(access);
    };
  }

  /** Answers whether the node is ready. It does not block, and takes at most two seconds. */
  public CompletableFuture<Reply> health() {
    return health.reply();
  }

  /** Makes the node report from now on that it is about to end. */
  public void drain() {
    health.drain();
  }

  synchronized Reply metrics() {
    if (collections == null) {
      collections = watchProcess();
    }
    volumeMeters.read();
    return Reply.ok().body(PROMETHEUS_TEXT, registry.scrape());
  }

  @Override
  public synchronized void close() {
    if (collections != null) {
      collections.close();
    }
    registry.close();
  }

  /** Java's management beans are slow to load, so a node that nobody scrapes does without. */
  private JvmGcMetrics watchProcess() {
    new JvmMemoryMetrics().bindTo(registry);
    new JvmThreadMetrics().bindTo(registry);
    new FileDescriptorMetrics().bindTo(registry);
    new ProcessorMetrics().bindTo(registry);
    new UptimeMetrics().bindTo(registry);
    JvmGcMetrics garbage = new JvmGcMetrics();
    garbage.bindTo(registry);
    return garbage;
  }

  private Operations operationsOf(String api) {
    return operations.computeIfAbsent(api, name -> new Operations(registry, name));
  }
}
