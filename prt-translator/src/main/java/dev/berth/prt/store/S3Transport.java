package dev.berth.prt.store;

import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.runtime.SystemScheduler;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.SocketTimeoutException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.http.ContentStreamProvider;
import software.amazon.awssdk.http.ExecutableHttpRequest;
import software.amazon.awssdk.http.HttpExecuteRequest;
import software.amazon.awssdk.http.HttpExecuteResponse;
import software.amazon.awssdk.http.SdkHttpClient;
import software.amazon.awssdk.http.apache5.Apache5HttpClient;

/**
 * The SDK's HTTP client, with a limit on silence in both directions. Java's sockets have one only
 * for reads. A limit on the whole request would not do: it would fail packs on a slow link.
 */
final class S3Transport implements SdkHttpClient {
  private static final Duration CONNECT_LIMIT = Duration.ofSeconds(5);

  /** Below the time after which S3 and common proxies drop an idle connection. */
  private static final Duration IDLE_LIMIT = Duration.ofSeconds(15);

  private final Scheduler scheduler = new SystemScheduler();
  private final SdkHttpClient http;
  private final Duration stallLimit;
  private volatile boolean answered;

  S3Transport(S3Address address, Duration stallLimit) {
    this.stallLimit = stallLimit;
    Apache5HttpClient.Builder builder =
        Apache5HttpClient.builder()
            .connectionTimeout(CONNECT_LIMIT)
            .socketTimeout(stallLimit)
            .connectionMaxIdleTime(IDLE_LIMIT)
            .maxConnections(RequestPool.SMALL_THREADS + RequestPool.BULK_THREADS)
            .expectContinueEnabled(false);
    if (address.endpoint() != null && address.endpoint().getScheme().equals("http")) {
      // Loading the trusted certificates is a large part of a short command's time.
      builder.tlsSocketStrategy(
          (socket, host, port, attachment, context) -> {
            throw new IOException("TLS is not set up for an http endpoint");
          });
    }
    http = builder.build();
  }

  /** Whether any request has ever had a reply, which shows that the address is right. */
  boolean hasAnswered() {
    return answered;
  }

  @Override
  public ExecutableHttpRequest prepareRequest(HttpExecuteRequest request) {
    return new Exchange(request);
  }

  @Override
  public String clientName() {
    return http.clientName();
  }

  @Override
  public void close() {
    http.close();
  }

  /** A request that is aborted when, before the reply, the socket takes no more of its body. */
  private final class Exchange implements ExecutableHttpRequest {
    private final ExecutableHttpRequest request;
    private long progressNanos;
    private volatile boolean stalled;
    private Scheduler.@Nullable Timer watch;

    Exchange(HttpExecuteRequest original) {
      HttpExecuteRequest.Builder watched =
          HttpExecuteRequest.builder().request(original.httpRequest());
      original.contentStreamProvider().map(this::watched).ifPresent(watched::contentStreamProvider);
      request = http.prepareRequest(watched.build());
    }

    private ContentStreamProvider watched(ContentStreamProvider body) {
      return () -> new Body(body.newStream());
    }

    @Override
    public HttpExecuteResponse call() throws IOException {
      try {
        HttpExecuteResponse response = request.call();
        answered = true;
        return response;
      } catch (IOException e) {
        throw stalled ? new SocketTimeoutException("the upload stalled") : e;
      } finally {
        stopWatching();
      }
    }

    @Override
    public void abort() {
      request.abort();
    }

    private synchronized void progress() {
      progressNanos = scheduler.nanoTime();
      if (watch == null) {
        watch = scheduler.schedule(stallLimit, this::check);
      }
    }

    private synchronized void check() {
      if (watch == null) {
        return;
      }
      long leftNanos = progressNanos + stallLimit.toNanos() - scheduler.nanoTime();
      if (leftNanos > 0) {
        watch = scheduler.schedule(Duration.ofNanos(leftNanos), this::check);
      } else {
        stalled = true;
        request.abort();
      }
    }

    private synchronized void stopWatching() {
      if (watch != null) {
        watch.cancel();
        watch = null;
      }
    }

    /** The client reads on only when the socket has taken what it read before. */
    private final class Body extends FilterInputStream {
      Body(InputStream content) {
        super(content);
      }

      @Override
      public int read(byte[] buffer, int offset, int length) throws IOException {
        progress();
        return super.read(buffer, offset, length);
      }
    }
  }
}
