package dev.berth.prt.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.util.Objects;
import java.util.Optional;
import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import javax.crypto.Mac;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/**
 * AES-256-GCM with a key of its own for every message. Thread-safe.
 *
 * <pre>
 * message := salt:16 ciphertext tag:16
 * key     := HMAC-SHA256(master key, salt offset:u64 object-key)     nonce := salt[0..12]
 * </pre>
 *
 * <p>A key and nonce recur only if two messages for one address draw the same 128 random bits. No
 * counter is involved, so racing writers, retries and restored buckets need no care.
 */
public final class Encryption {
  /** Stands for a volume that is not encrypted. */
  public static final Encryption NONE = new Encryption(null);

  public static final int KEY_BYTES = 32;
  public static final int SALT_BYTES = 16;
  public static final int TAG_BYTES = 16;

  static final String ALGORITHM = "AES/GCM/NoPadding";

  private static final int NONCE_BYTES = 12;
  private static final String DERIVATION = "HmacSHA256";
  private static final SecureRandom RANDOM = new SecureRandom();

  private final @Nullable SecretKeySpec master;

  private Encryption(@Nullable SecretKeySpec master) {
    this.master = master;
  }

  public static Encryption under(byte[] masterKey) {
    if (masterKey.length != KEY_BYTES) {
      throw new IllegalArgumentException("a key has " + KEY_BYTES + " bytes");
    }
    return new Encryption(new SecretKeySpec(masterKey, DERIVATION));
  }

  /** Keys and salts come from the system, never from a scheduler, which may be seeded. */
  public static byte[] randomBytes(int count) {
    byte[] bytes = new byte[count];
    RANDOM.nextBytes(bytes);
    return bytes;
  }

  public boolean isOn() {
    return master != null;
  }

  /**
   * Turns a range into a message for an address, in place. The range holds the plaintext, with room
   * for the salt before it and the tag after it. The bytes before the range are authenticated too.
   */
  public void encrypt(byte[] buffer, int from, int to, String key, long offset) {
    System.arraycopy(randomBytes(SALT_BYTES), 0, buffer, from, SALT_BYTES);
    int text = from + SALT_BYTES;
    try {
      cipher(Cipher.ENCRYPT_MODE, buffer, from, key, offset)
          .doFinal(buffer, text, to - TAG_BYTES - text, buffer, text);
    } catch (GeneralSecurityException e) {
      throw unavailable(e);
    }
  }

  /** Returns the plaintext, unless the message was changed or is for another key or address. */
  public Optional<byte[]> decrypt(byte[] buffer, int from, int to, String key, long offset) {
    int text = from + SALT_BYTES;
    if (to - text < TAG_BYTES) {
      return Optional.empty();
    }
    try {
      return Optional.of(
          cipher(Cipher.DECRYPT_MODE, buffer, from, key, offset).doFinal(buffer, text, to - text));
    } catch (AEADBadTagException e) {
      return Optional.empty();
    } catch (GeneralSecurityException e) {
      throw unavailable(e);
    }
  }

  private Cipher cipher(int mode, byte[] buffer, int salt, String key, long offset)
      throws GeneralSecurityException {
    WarmUp.before(buffer.length);
    Mac derivation = Mac.getInstance(DERIVATION);
    derivation.init(Objects.requireNonNull(master, "the volume is not encrypted"));
    derivation.update(buffer, salt, SALT_BYTES);
    derivation.update(ByteBuffer.allocate(Long.BYTES).putLong(offset).array());
    Cipher cipher = Cipher.getInstance(ALGORITHM);
    cipher.init(
        mode,
        new SecretKeySpec(derivation.doFinal(key.getBytes(UTF_8)), "AES"),
        new GCMParameterSpec(TAG_BYTES * Byte.SIZE, buffer, salt, NONCE_BYTES));
    cipher.updateAAD(buffer, 0, salt);
    return cipher;
  }

  private static IllegalStateException unavailable(GeneralSecurityException cause) {
    return new IllegalStateException("this JVM cannot do AES-256-GCM", cause);
  }
}
