package dev.berth.lease.zookeeper;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static org.apache.zookeeper.ZooDefs.Ids.OPEN_ACL_UNSAFE;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.retry.RetryNTimes;
import org.apache.zookeeper.CreateMode;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.KeeperException.Code;
import org.apache.zookeeper.Op;
import org.apache.zookeeper.ZooKeeper;
import org.apache.zookeeper.data.Stat;

/**
 * One ZooKeeper session, for one thread. Requests are pipelined, and take effect in order.
 *
 * <p>Curator replaces an expired session without a word, and would carry on in the new one. So
 * requests go to the handle that it first connected, which fails for good once its session is over.
 */
final class Connection {
  static final int ANY_VERSION = -1;

  record Znode(Bytes data, Stat stat) {}

  private final Site site;
  private final CuratorFramework curator;
  private final ZooKeeper handle;
  private final long id;
  private final long timeoutNanos;
  private final Validity validity;
  private long deadlineNanos;

  private Connection(Site site, CuratorFramework curator, ZooKeeper handle, long dialedNanos) {
    this.site = site;
    this.curator = curator;
    this.handle = handle;
    this.id = handle.getSessionId();
    this.timeoutNanos = MILLISECONDS.toNanos(handle.getSessionTimeout());
    this.validity = new Validity(timeoutNanos, dialedNanos);
  }

  static Connection open(Site site, long deadlineNanos) {
    int millis = Math.toIntExact(site.timeout().toMillis());
    CuratorFramework curator =
        CuratorFrameworkFactory.builder()
            .connectString(site.ensemble().servers())
            .sessionTimeoutMs(millis)
            .connectionTimeoutMs(millis)
            .retryPolicy(new RetryNTimes(0, 0))
            .ensembleTracker(false)
            .build();
    try {
      long dialedNanos = site.scheduler().nanoTime();
      curator.start();
      int leftMillis = (int) Math.max(1, NANOSECONDS.toMillis(deadlineNanos - dialedNanos));
      if (!curator.blockUntilConnected(leftMillis, MILLISECONDS)) {
        throw unreachable(site);
      }
      ZooKeeper handle = curator.getZookeeperClient().getZooKeeper();
      int granted = handle.getSessionTimeout();
      if (granted <= 0) {
        throw unreachable(site);
      } else if (granted < millis) {
        throw new BerthException(
            Errno.EINVAL,
            "%s allows sessions of %d ms, and the lease period needs %d ms; raise its maxSessionTimeout or shorten the period"
                .formatted(site.ensemble(), granted, millis));
      }
      return new Connection(site, curator, handle, dialedNanos);
    } catch (Exception e) {
      curator.close();
      throw e instanceof BerthException known ? known : failed(site, e);
    }
  }

  long id() {
    return id;
  }

  Duration timeout() {
    return Duration.ofNanos(timeoutNanos);
  }

  Validity validity() {
    return validity;
  }

  boolean isAlive() {
    return handle.getState().isAlive();
  }

  /** Runs idempotent work, and runs it again whenever the connection is lost under it. */
  <T> T persist(long deadlineNanos, Supplier<T> work) {
    this.deadlineNanos = deadlineNanos;
    while (true) {
      try {
        return work.get();
      } catch (ConnectionLost e) {
        if (!isAlive()) {
          throw new Expired(site);
        }
        pause();
      }
    }
  }

  /** Waits a moment before something is tried again, or fails if the time is up. */
  void pause() {
    await(site.scheduler().sleep(Duration.ofMillis(50)));
  }

  <T> T await(CompletableFuture<T> reply) {
    long leftNanos = deadlineNanos - site.scheduler().nanoTime();
    if (leftNanos <= 0) {
      throw unreachable(site);
    }
    try {
      return reply.get(leftNanos, NANOSECONDS);
    } catch (TimeoutException e) {
      throw unreachable(site);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw failed(site, e);
    } catch (ExecutionException e) {
      throw e.getCause() instanceof RuntimeException known ? known : failed(site, e);
    }
  }

  CompletableFuture<Optional<Znode>> read(String path) {
    CompletableFuture<Optional<Znode>> reply = new CompletableFuture<>();
    handle.getData(
        path,
        false,
        (code, ignored, context, data, stat) -> {
          if (code == Code.NONODE.intValue()) {
            reply.complete(Optional.empty());
          } else if (succeeded(code, path, reply)) {
            reply.complete(
                Optional.of(new Znode(data == null ? Bytes.EMPTY : Bytes.of(data), stat)));
          }
        },
        null);
    return reply;
  }

  CompletableFuture<List<String>> children(String path) {
    CompletableFuture<List<String>> reply = new CompletableFuture<>();
    handle.getChildren(
        path,
        false,
        (code, ignored, context, names) -> {
          if (code == Code.NONODE.intValue()) {
            reply.complete(List.of());
          } else if (succeeded(code, path, reply)) {
            reply.complete(names);
          }
        },
        null);
    return reply;
  }

  /**
   * Does all or nothing. It answers false if a znode that had to exist, or not to, did otherwise.
   */
  CompletableFuture<Boolean> commit(Op... ops) {
    CompletableFuture<Boolean> reply = new CompletableFuture<>();
    handle.multi(
        List.of(ops),
        (code, ignored, context, results) -> {
          if (code == Code.NONODE.intValue() || code == Code.NODEEXISTS.intValue()) {
            reply.complete(false);
          } else if (succeeded(code, ops[0].getPath(), reply)) {
            reply.complete(true);
          }
        },
        null);
    return reply;
  }

  static Op ephemeral(String path, byte[] data) {
    return Op.create(path, data, OPEN_ACL_UNSAFE, CreateMode.EPHEMERAL);
  }

  static Op persistent(String path) {
    return Op.create(path, new byte[0], OPEN_ACL_UNSAFE, CreateMode.PERSISTENT);
  }

  /** Ends the session. If ZooKeeper cannot be told, it runs out. */
  void close() {
    curator.close();
  }

  private boolean succeeded(int number, String path, CompletableFuture<?> reply) {
    Code code = Code.get(number);
    if (code != Code.OK) {
      reply.completeExceptionally(
          switch (code) {
            case CONNECTIONLOSS, SESSIONMOVED, THROTTLEDOP -> new ConnectionLost();
            case SESSIONEXPIRED -> new Expired(site);
            default -> failed(site, KeeperException.create(code, path));
          });
    }
    return code == Code.OK;
  }

  private static BerthException unreachable(Site site) {
    return new BerthException(
        Errno.EIO,
        "%s did not answer in %d s; check that most of its servers run and can be reached"
            .formatted(site.ensemble(), site.patience().toSeconds()));
  }

  private static BerthException failed(Site site, Exception cause) {
    return new BerthException(Errno.EIO, site.ensemble() + " failed: " + cause.getMessage(), cause);
  }

  /** The session is over. */
  static final class Expired extends BerthException {
    Expired(Site site) {
      super(Errno.EIO, "the session with " + site.ensemble() + " has ended");
    }
  }

  private static final class ConnectionLost extends RuntimeException {}
}
