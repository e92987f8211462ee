package dev.berth.cli.serve;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.berth.cli.Json;
import dev.berth.cli.Secrets;
import dev.berth.cli.Terminal;
import dev.berth.gateway.monitor.Access;
import java.io.IOException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Map;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/**
 * One line of JSON for each HTTP request. A thread of its own writes them, so a slow or full disk
 * costs lines and not requests. What is lost is counted aloud. Thread-safe.
 */
final class AccessLog implements Consumer<Access>, AutoCloseable {
  private static final int MAX_WAITING_LINES = 4096;

  /** Where lines go. It is called from one thread at a time. */
  interface Sink extends AutoCloseable {
    void write(byte[] line) throws IOException;

    @Override
    default void close() throws IOException {}
  }

  private final Sink sink;
  private final Terminal terminal;
  private final AtomicLong lost = new AtomicLong();
  private final ThreadPoolExecutor writer =
      new ThreadPoolExecutor(
          1,
          1,
          0,
          TimeUnit.SECONDS,
          new ArrayBlockingQueue<>(MAX_WAITING_LINES),
          work -> new Thread(work, "berth-access-log"),
          (line, full) -> lost.incrementAndGet());
  private boolean failing;

  AccessLog(Sink sink, Terminal terminal) {
    this.sink = sink;
    this.terminal = terminal;
  }

  @Override
  public void accept(Access access) {
    Instant now = Instant.now();
    Map<String, Object> fields = access.fields();
    writer.execute(() -> write(now, fields));
  }

  @Override
  public void close() throws IOException {
    writer.shutdown();
    try {
      writer.awaitTermination(5, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    lost.addAndGet(writer.shutdownNow().size());
    reportLost();
    sink.close();
  }

  private void write(Instant time, Map<String, Object> fields) {
    Json line = new Json().put("time", time.truncatedTo(ChronoUnit.MILLIS).toString());
    fields.forEach(
        (name, value) -> {
          if (value instanceof Number number) {
            line.put(name, number.longValue());
          } else {
            line.put(name, Secrets.hide(value.toString()));
          }
        });
    try {
      sink.write((line + "\n").getBytes(US_ASCII));
      failing = false;
      if (writer.getQueue().isEmpty()) {
        reportLost();
      }
    } catch (IOException e) {
      lost.incrementAndGet();
      if (!failing) {
        failing = true;
        terminal.warn("cannot write the access log: " + e.getMessage());
      }
    }
  }

  private void reportLost() {
    long count = lost.getAndSet(0);
    if (count > 0) {
      terminal.warn("the access log lacks " + count + " requests; check its disk");
    }
  }
}
