package dev.berth.prt.format;

import dev.berth.Bytes;
import dev.berth.prt.crypto.Encryption;
import dev.berth.prt.crypto.Passphrase;
import java.util.Arrays;
import java.util.Optional;

/**
 * A record of the {@link KeyLog}: the volume's key, encrypted under a passphrase.
 *
 * @param header a copy of the volume's header. The message vouches for it, as for the next two.
 */
record WrappedKey(Bytes header, Passphrase.Cost cost, Bytes salt, Bytes message) {
  private static final int MESSAGE_BYTES =
      Encryption.SALT_BYTES + Encryption.KEY_BYTES + Encryption.TAG_BYTES;

  /** Wraps a volume's key, to be stored as the object {@code place}. */
  static WrappedKey of(
      byte[] volumeKey,
      VolumeHeader header,
      Passphrase passphrase,
      Passphrase.Cost cost,
      String place) {
    Bytes copy = Bytes.of(header.toBytes());
    byte[] salt = Encryption.randomBytes(Encryption.SALT_BYTES);
    Bytes preamble = new WrappedKey(copy, cost, Bytes.of(salt), Bytes.EMPTY).encode().toBytes();
    int from = preamble.length();
    byte[] record = Arrays.copyOf(preamble.toArray(), from + MESSAGE_BYTES);
    System.arraycopy(volumeKey, 0, record, from + Encryption.SALT_BYTES, Encryption.KEY_BYTES);
    passphrase.stretch(cost, salt).encrypt(record, from, record.length, place, 0);
    return new WrappedKey(copy, cost, Bytes.of(salt), Bytes.of(record, from, record.length));
  }

  static WrappedKey read(Decoder in) {
    Bytes header = in.bytes();
    Passphrase.Cost cost = new Passphrase.Cost(in.count(), in.count(), in.count());
    if (!cost.isReasonable()) {
      throw in.malformed("it asks for more or less work than any passphrase takes");
    }
    return new WrappedKey(header, cost, in.raw(Encryption.SALT_BYTES), in.raw(MESSAGE_BYTES));
  }

  Encoder encode() {
    return Kind.KEY
        .encoder()
        .bytes(header)
        .number(cost.memoryKib())
        .number(cost.passes())
        .number(cost.lanes())
        .raw(salt)
        .raw(message);
  }

  /** Returns the volume's key, or nothing if the passphrase is not the one. */
  Optional<byte[]> unwrap(Passphrase passphrase, String place) {
    byte[] record = encode().toBytes().toArray();
    return passphrase
        .stretch(cost, salt.toArray())
        .decrypt(record, record.length - MESSAGE_BYTES, record.length, place, 0);
  }
}
