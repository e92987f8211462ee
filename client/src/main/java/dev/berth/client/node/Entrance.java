package dev.berth.client.node;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.VolumeOptions;
import dev.berth.lease.zookeeper.ZooKeeperLeases;
import dev.berth.prt.crypto.Passphrase;
import dev.berth.prt.format.EncryptedStore;
import dev.berth.prt.format.KeyLog;
import dev.berth.prt.format.VolumeCreation;
import dev.berth.prt.format.VolumeHeader;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.store.ObjectStore;
import java.util.Optional;
import java.util.function.Supplier;

/** The way into a volume: it finds or creates the header, and unlocks the key. It waits. */
final class Entrance {
  /** A volume's header, and its store with whatever encryption it has. */
  record Entered(VolumeHeader header, ObjectStore store) {}

  private final VolumeOptions options;
  private final ObjectStore store;
  private final Scheduler scheduler;
  private final Optional<Passphrase> given;

  Entrance(VolumeOptions options, ObjectStore store, Scheduler scheduler) {
    this.options = options;
    this.store = store;
    this.scheduler = scheduler;
    this.given = options.passphrase().map(Passphrase::of);
  }

  Entered enter() {
    String leases = options.leaseService().orElse(VolumeHeader.BUCKET_LEASES);
    if (!leases.equals(VolumeHeader.BUCKET_LEASES)) {
      ZooKeeperLeases.checkUrl(leases);
    }
    VolumeHeader fresh = VolumeHeader.fresh(scheduler, leases, given.isPresent());
    boolean mayCreate = !options.readOnly() && options.creation() != VolumeOptions.Creation.NEVER;
    return scheduler
        .await(VolumeHeader.read(store))
        .map(this::join)
        .or(() -> mayCreate ? Optional.of(create(fresh)) : Optional.empty())
        .orElseThrow(this::noVolume);
  }

  void changePassphrase(Supplier<String> next) {
    if (options.readOnly()) {
      throw Host.readOnly();
    }
    VolumeHeader header = scheduler.await(VolumeHeader.read(store)).orElseThrow(this::noVolume);
    if (!header.encrypted()) {
      throw notEncrypted("has no passphrase; copy its files to a new volume that is");
    }
    KeyLog keys = new KeyLog(store, header, scheduler);
    keys.change(keys.unlock(passphrase()), Passphrase.of(next.get()), Passphrase.Cost.STANDARD);
  }

  /** The key is stored before the header, so that no crash leaves a volume without one. */
  private Entered create(VolumeHeader fresh) {
    if (!scheduler.await(VolumeCreation.prepare(store, fresh))) {
      return join(scheduler.await(VolumeCreation.existing(store)));
    }
    KeyLog keys = new KeyLog(store, fresh, scheduler);
    Optional<KeyLog.Unlocked> key = given.map(it -> keys.start(it, Passphrase.Cost.STANDARD));
    VolumeHeader winner = scheduler.await(VolumeCreation.publish(store, fresh));
    if (!winner.equals(fresh)) {
      key.ifPresent(unused -> keys.discard());
      return join(winner);
    }
    return new Entered(fresh, key.map(this::encrypted).orElse(store));
  }

  private Entered join(VolumeHeader header) {
    if (options.creation() == VolumeOptions.Creation.ALWAYS) {
      throw new BerthException(
          Errno.EEXIST, "there is a volume at " + store.location() + " already");
    }
    if (!options.leaseService().orElse(header.leases()).equals(header.leases())) {
      throw new BerthException(
          Errno.EINVAL,
          "the volume's leases are managed by '"
              + Bytes.utf8(header.leases())
              + "'; leave out --leases, or name that");
    }
    if (!header.encrypted()) {
      // Else whoever can replace the header could have the next writer store plain text.
      if (given.isPresent()) {
        throw notEncrypted("a passphrase was given; drop that, unless its header was replaced");
      }
      return new Entered(header, store);
    }
    KeyLog keys = new KeyLog(store, header, scheduler);
    KeyLog.Unlocked key = keys.unlock(passphrase());
    if (!options.readOnly()) {
      keys.tidy(key);
    }
    return new Entered(header, encrypted(key));
  }

  private ObjectStore encrypted(KeyLog.Unlocked key) {
    return new EncryptedStore(store, key.encryption());
  }

  private Passphrase passphrase() {
    return given
        .or(() -> options.passphrasePrompt().map(prompt -> Passphrase.of(prompt.get())))
        .orElseThrow(
            () ->
                new BerthException(
                    Errno.EACCES,
                    "the volume at "
                        + store.location()
                        + " is encrypted; set BERTH_PASSPHRASE, or give --passphrase-file"));
  }

  private BerthException notEncrypted(String more) {
    return new BerthException(
        Errno.EINVAL, "the volume at " + store.location() + " is not encrypted, and " + more);
  }

  private BerthException noVolume() {
    return new BerthException(
        Errno.ENOENT,
        "there is no volume at " + store.location() + "; name another store, or create one");
  }
}
