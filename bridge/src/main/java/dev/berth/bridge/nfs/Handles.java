package dev.berth.bridge.nfs;

import dev.berth.Bytes;
import dev.berth.client.Credentials;
import dev.berth.client.FileId;
import dev.berth.client.serving.ServedVolume;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.Arrays;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/**
 * Turns handles into bytes that only this volume's servers can make, and back. Thread-safe.
 *
 * <pre>handle = version:u8 exportRoot:u64 inode:u64 origin:byte{0,32} mac:byte{15}</pre>
 */
final class Handles {
  static final int MAX_BYTES = 64;

  private static final byte VERSION = 1;
  private static final int HEAD_BYTES = 1 + 2 * Long.BYTES;
  private static final int MAC_BYTES = 15;
  private static final String ALGORITHM = "HmacSHA256";

  private final SecretKeySpec key;

  @SuppressWarnings("ThreadLocalUsage") // Each server has one, and its threads end with it.
  private final ThreadLocal<Mac> macs = ThreadLocal.withInitial(this::newMac);

  Handles(byte[] key) {
    this.key = new SecretKeySpec(key, ALGORITHM);
  }

  /** A snapshot or a job has the live tree's files in it, so each tree gets a key of its own. */
  static Handles of(ServedVolume volume) {
    FileId root = volume.fileSystem(Credentials.ROOT).root();
    Bytes secret = HandleSecret.of(volume.live());
    ByteBuffer key = ByteBuffer.allocate(secret.length() + Long.BYTES + root.origin().length());
    return new Handles(
        key.put(secret.toArray()).putLong(root.number()).put(root.origin().toArray()).array());
  }

  byte[] seal(Handle handle) {
    Bytes origin = handle.file().origin();
    ByteBuffer bytes = ByteBuffer.allocate(HEAD_BYTES + origin.length() + MAC_BYTES);
    bytes.put(VERSION).putLong(handle.exportRoot()).putLong(handle.file().number());
    bytes.put(origin.toArray());
    return bytes.put(mac(bytes.array())).array();
  }

  /** A handle with a wrong MAC is STALE, since it may be one of a volume that was here before. */
  Handle open(Bytes sealed) {
    byte[] bytes = sealed.toArray();
    int macAt = bytes.length - MAC_BYTES;
    if (macAt < HEAD_BYTES || bytes[0] != VERSION) {
      throw Status.BADHANDLE.refusal();
    } else if (!MessageDigest.isEqual(mac(bytes), Arrays.copyOfRange(bytes, macAt, bytes.length))) {
      throw Status.STALE.refusal();
    }
    ByteBuffer numbers = ByteBuffer.wrap(bytes, 1, 2 * Long.BYTES);
    long exportRoot = numbers.getLong();
    return new Handle(exportRoot, new FileId(numbers.getLong(), sealed.slice(HEAD_BYTES, macAt)));
  }

  /** Returns what belongs in a handle's last bytes. */
  private byte[] mac(byte[] handle) {
    Mac mac = macs.get();
    mac.update(handle, 0, handle.length - MAC_BYTES);
    return Arrays.copyOf(mac.doFinal(), MAC_BYTES);
  }

  private Mac newMac() {
    try {
      Mac mac = Mac.getInstance(ALGORITHM);
      mac.init(key);
      return mac;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every Java has " + ALGORITHM, e);
    }
  }
}
