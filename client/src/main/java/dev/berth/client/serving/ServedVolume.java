package dev.berth.client.serving;

import dev.berth.client.Credentials;
import dev.berth.client.Volume;
import dev.berth.client.VolumeOptions;
import java.time.Duration;
import java.util.Map;

/** A volume, with what a front end needs besides. Every volume is one. */
public interface ServedVolume extends Volume {
  /** See {@link Volume#open}. */
  static ServedVolume open(VolumeOptions options) {
    return of(Volume.open(options));
  }

  static ServedVolume of(Volume volume) {
    return (ServedVolume) volume;
  }

  @Override
  ServedFileSystem fileSystem(Credentials caller);

  @Override
  ServedVolume live();

  /** Like {@link #fileSystem}, for one request of a client that caches. */
  Observation observe(Credentials caller);

  /**
   * Like {@link #observe(Credentials)}, for a request that makes, removes or renames one name and
   * that its client may send again, even to another node. If one with this id is among the
   * directory's last few changes, the change is not made again, and succeeds as it did then.
   *
   * @param requestId a hash of the client, its number for the request, and the arguments
   */
  Observation observe(Credentials caller, long requestId);

  /**
   * Returns how often this process has had to give up changes that were not yet durable, because it
   * was stalled past its leases. If the count is the same before a change and after a sync of what
   * it changed, the change is durable.
   */
  long losses();

  /** Starts to stage files on local disk. It fails with EINVAL unless the options name a cache. */
  Warming newWarming();

  /** Returns a reading of every {@link Counter}. It asks neither the store nor another node. */
  Map<Counter, Long> counters();

  /**
   * Checks that requests can be served: the store answers, and this process's leases are in force.
   * It costs one GET.
   *
   * @throws BerthException EIO, with the cause, if either is not so within {@code patience}
   */
  void checkReady(Duration patience);

  /** Asks the lease manager and every node what they are doing. */
  ClusterStatus status();
}
