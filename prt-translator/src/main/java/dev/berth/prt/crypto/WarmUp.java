package dev.berth.prt.crypto;

import java.security.GeneralSecurityException;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/**
 * Gets the JVM to use the processor's AES instructions. It does so only in methods that have been
 * called thousands of times, and large messages make few calls: the first 150 MiB or so would go at
 * a twentieth of the speed.
 */
final class WarmUp {
  private static final int LARGE_BYTES = 64 << 10;
  private static final int CALLS = 20_000;
  private static final AtomicBoolean STARTED = new AtomicBoolean();

  private WarmUp() {}

  /** Before the first large message, encrypts zeros in small pieces and throws the result away. */
  static void before(int messageBytes) throws GeneralSecurityException {
    if (messageBytes < LARGE_BYTES || STARTED.getAndSet(true)) {
      return;
    }
    byte[] zeros = new byte[Encryption.KEY_BYTES];
    byte[] out = new byte[2 * zeros.length];
    Cipher cipher = Cipher.getInstance(Encryption.ALGORITHM);
    cipher.init(
        Cipher.ENCRYPT_MODE, new SecretKeySpec(zeros, "AES"), new GCMParameterSpec(128, zeros));
    for (int i = 0; i < CALLS; i++) {
      cipher.update(zeros, 0, zeros.length, out);
    }
  }
}
