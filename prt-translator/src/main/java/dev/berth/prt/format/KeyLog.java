package dev.berth.prt.format;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.prt.crypto.Encryption;
import dev.berth.prt.crypto.Passphrase;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.store.ObjectStore;
import java.util.List;
import java.util.Optional;

/**
 * Where an encrypted volume keeps its key. Only the newest record counts, so appending one changes
 * the passphrase in a single step; the older ones are then deleted. Its methods wait.
 */
public final class KeyLog {
  private static final int ATTEMPTS = 3;

  /** The volume's key, as one record gave it. */
  public static final class Unlocked {
    private final byte[] key;
    private final long number;
    private final List<Long> older;

    private Unlocked(byte[] key, long number, List<Long> older) {
      this.key = key;
      this.number = number;
      this.older = older;
    }

    public Encryption encryption() {
      return Encryption.under(key);
    }
  }

  private final NumberedLog log;
  private final VolumeHeader header;
  private final Scheduler scheduler;

  /** Takes the store as it is, without encryption. */
  public KeyLog(ObjectStore store, VolumeHeader header, Scheduler scheduler) {
    this.log = new NumberedLog(store, Keys.keyLog(header.id()), Kind.KEY);
    this.header = header;
    this.scheduler = scheduler;
  }

  /** Draws the key of a volume whose header is not stored yet. */
  public Unlocked start(Passphrase passphrase, Passphrase.Cost cost) {
    return append(Encryption.randomBytes(Encryption.KEY_BYTES), 1, passphrase, cost);
  }

  /** Undoes {@link #start}, for a header that never will be stored. */
  public void discard() {
    scheduler.await(log.delete(List.of(1L)));
  }

  /** Fails with EACCES if the passphrase is wrong. */
  public Unlocked unlock(Passphrase passphrase) {
    // A change of passphrase may delete a record between the listing and the read.
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
      List<Long> numbers = numbers();
      Optional<WrappedKey> record = numbers.stream().findFirst().flatMap(this::read);
      if (record.isPresent()) {
        byte[] key = unwrap(record.get(), numbers.get(0), passphrase);
        return new Unlocked(key, numbers.get(0), numbers.subList(1, numbers.size()));
      }
    }
    throw new BerthException(
        Errno.EBADMSG,
        "the volume's key is missing from "
            + Keys.keyLog(header.id())
            + "; put it back from a backup");
  }

  /** Deletes what an interrupted change has left, if the store allows. */
  public void tidy(Unlocked current) {
    scheduler.await(Futures.ended(log.delete(current.older)));
  }

  /** Wraps the key anew. It fails with EBUSY if another change has come since the unlocking. */
  public void change(Unlocked current, Passphrase next, Passphrase.Cost cost) {
    long number = current.number + 1;
    List<Long> numbers;
    try {
      append(current.key, number, next, cost);
      numbers = numbers();
    } catch (BerthException e) {
      throw e.errno() == Errno.EBUSY ? e : e.about("either passphrase may now be the one in force");
    }
    // The number may have been free only because two later changes have come and gone.
    if (numbers.isEmpty() || numbers.get(0) != number) {
      scheduler.await(log.delete(numbers.stream().skip(1).toList()));
      throw overtaken();
    }
    try {
      scheduler.await(log.delete(numbers.subList(1, numbers.size())));
    } catch (BerthException e) {
      throw e.about("the new passphrase is in force, but the old one's record is still stored");
    }
  }

  /** Reads the record back, since the one that it replaces may be the only other copy. */
  private Unlocked append(byte[] key, long number, Passphrase passphrase, Passphrase.Cost cost) {
    WrappedKey record = WrappedKey.of(key, header, passphrase, cost, log.key(number));
    if (!scheduler.await(log.append(number, record.encode()))
        || !read(number).equals(Optional.of(record))) {
      throw overtaken();
    }
    return new Unlocked(key, number, List.of());
  }

  private byte[] unwrap(WrappedKey record, long number, Passphrase passphrase) {
    byte[] key =
        record
            .unwrap(passphrase, log.key(number))
            .orElseThrow(
                () ->
                    new BerthException(
                        Errno.EACCES, "the passphrase is wrong; give the one that was set last"));
    if (!VolumeHeader.parse(record.header().toArray()).equals(header)) {
      throw Damage.of(Keys.VOLUME, "it is not the header that the volume was created with");
    }
    return key;
  }

  private Optional<WrappedKey> read(long number) {
    return scheduler.await(log.read(number)).map(WrappedKey::read);
  }

  private List<Long> numbers() {
    return scheduler.await(log.newest(ObjectStore.MAX_KEYS));
  }

  private static BerthException overtaken() {
    return new BerthException(
        Errno.EBUSY, "someone else has changed the passphrase meanwhile, and theirs is in force");
  }
}
