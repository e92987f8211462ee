package dev.berth.lease.zookeeper;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.lease.LeaseService;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Scheduler;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.LongConsumer;
import java.util.function.LongFunction;
import org.apache.curator.utils.ThreadUtils;
import org.jspecify.annotations.Nullable;

/**
 * One node's leases in a ZooKeeper ensemble. Thread-safe; no method blocks.
 *
 * <p>Calls run in order on a thread of their own, and fail if the ensemble does not answer in three
 * lease periods, or five seconds if that is longer. Closing ends the session at once.
 */
public final class ZooKeeperLeases implements LeaseService {
  private final Site site;
  private final Scheduler scheduler;
  private final ExecutorService worker = ThreadUtils.newSingleThreadExecutor("berth-leases");

  // Confined to the worker. A session has the connection to itself, and they end together.
  private @Nullable Connection connection;
  private @Nullable Session session;
  private Scheduler.@Nullable Timer watchdog;
  private long renewedNanos;
  private long sequence = Long.MIN_VALUE;
  private boolean closed;

  private ZooKeeperLeases(Site site) {
    this.site = site;
    this.scheduler = site.scheduler();
  }

  /**
   * Fails with EINVAL unless a URL has the form {@code zk://host:port[,host:port]/path}. It loads
   * no class of Curator or ZooKeeper.
   */
  public static void checkUrl(String url) {
    var unused = Ensemble.parse(url);
  }

  /** Returns a service that connects at its first call. */
  public static LeaseService connect(
      String url, String volumeId, Duration period, Scheduler scheduler) {
    Ensemble ensemble = Ensemble.parse(url);
    Layout layout = new Layout(ensemble.path() + "/" + volumeId);
    return new ZooKeeperLeases(new Site(ensemble, layout, period, scheduler));
  }

  @Override
  public CompletableFuture<Grant> exchange(Ask ask) {
    return submit(askedNanos -> exchange(ask, askedNanos));
  }

  private Grant exchange(Ask ask, long askedNanos) {
    if (ask.sequence() <= sequence) {
      throw new BerthException(Errno.EIO, "a later request for leases has overtaken this one");
    }
    sequence = ask.sequence();
    if (ask.session() == NO_SESSION) {
      disconnect();
      session = new Session(site, connected(askedNanos), ask.node());
      watch();
    } else if (!isCurrent(ask.node().node(), ask.session())) {
      return Grant.OVER;
    }
    Session current = requireNonNull(session);
    try {
      Grant grant =
          requireNonNull(connection)
              .persist(deadline(askedNanos), () -> current.exchange(ask, askedNanos));
      watch();
      return grant;
    } catch (Connection.Expired e) {
      disconnect();
      if (ask.session() == NO_SESSION) {
        throw e;
      }
      return Grant.OVER;
    }
  }

  @Override
  public CompletableFuture<Void> leave(long node, long id) {
    return run(
        askedNanos -> {
          if (isCurrent(node, id)) {
            try {
              requireNonNull(connection)
                  .persist(deadline(askedNanos), requireNonNull(session)::leave);
            } catch (Connection.Expired ignored) {
              // Nobody waits for it any more.
            } finally {
              disconnect();
            }
          }
        });
  }

  @Override
  public CompletableFuture<List<Member>> members() {
    return submit(
        askedNanos -> {
          Connection zk = connected(askedNanos);
          return zk.persist(deadline(askedNanos), new Roster(site, zk)::members);
        });
  }

  @Override
  public String describe() {
    return site.ensemble().toString();
  }

  @Override
  public CompletableFuture<Void> close() {
    return Futures.ended(
        run(
            askedNanos -> {
              closed = true;
              worker.shutdown();
              disconnect();
            }));
  }

  private boolean isCurrent(long node, long id) {
    return session != null && session.is(node, id);
  }

  private Connection connected(long askedNanos) {
    if (connection != null && !connection.isAlive()) {
      disconnect();
    }
    if (connection == null) {
      connection = Connection.open(site, deadline(askedNanos));
    }
    return connection;
  }

  /** ZooKeeper's own heartbeats would keep the leases of a node that has stopped renewing them. */
  private void watch() {
    Duration timeout = requireNonNull(connection).timeout();
    renewedNanos = scheduler.nanoTime();
    stopWatching();
    watchdog =
        scheduler.schedule(
            timeout,
            () -> {
              var unused =
                  run(
                      nowNanos -> {
                        if (nowNanos - renewedNanos >= timeout.toNanos()) {
                          disconnect();
                        }
                      });
            });
  }

  private void stopWatching() {
    if (watchdog != null) {
      watchdog.cancel();
    }
  }

  private void disconnect() {
    stopWatching();
    session = null;
    if (connection != null) {
      connection.close();
      connection = null;
    }
  }

  private long deadline(long askedNanos) {
    return askedNanos + site.patience().toNanos();
  }

  private CompletableFuture<Void> run(LongConsumer call) {
    return submit(
            askedNanos -> {
              call.accept(askedNanos);
              return true;
            })
        .thenRun(() -> {});
  }

  /** Runs a call on the worker, and tells it when it was made. */
  private <T> CompletableFuture<T> submit(LongFunction<T> call) {
    long askedNanos = scheduler.nanoTime();
    try {
      return CompletableFuture.supplyAsync(
          () -> {
            if (closed) {
              throw closedError();
            }
            return call.apply(askedNanos);
          },
          worker);
    } catch (RejectedExecutionException e) {
      return failedFuture(closedError());
    }
  }

  private BerthException closedError() {
    return new BerthException(Errno.EBADF, "the connection to " + describe() + " is closed");
  }
}
