package dev.berth.prt.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.BerthException;
import dev.berth.Errno;
import java.text.Normalizer;
import org.bouncycastle.crypto.generators.Argon2BytesGenerator;
import org.bouncycastle.crypto.params.Argon2Parameters;

/** What a person knows, and the slow way from it to a key. It never prints itself. */
public final class Passphrase {
  private static final int MAX_BYTES = 1024;

  /** What one guess costs, as the parameters of Argon2id. */
  public record Cost(int memoryKib, int passes, int lanes) {
    /** The choice of RFC 9106 for machines that cannot spare 2 GiB. */
    public static final Cost STANDARD = new Cost(64 << 10, 3, 4);

    /** Returns whether a reader should be willing to pay it. */
    public boolean isReasonable() {
      return lanes >= 1
          && lanes <= 16
          && passes >= 1
          && passes <= 16
          && memoryKib >= 8 * lanes
          && memoryKib <= 1 << 20;
    }
  }

  private final byte[] bytes;

  private Passphrase(byte[] bytes) {
    this.bytes = bytes;
  }

  /**
   * Takes text in which accents may be composed or not. What could never be typed again is refused,
   * such as the carriage return that a file of variables leaves at the end.
   */
  public static Passphrase of(String text) {
    byte[] bytes = Normalizer.normalize(text, Normalizer.Form.NFC).getBytes(UTF_8);
    if (bytes.length == 0 || bytes.length > MAX_BYTES) {
      throw invalid("must have from 1 to " + MAX_BYTES + " bytes");
    }
    if (text.chars().anyMatch(Character::isISOControl)) {
      throw invalid("holds a line ending, tab or other control character; remove that");
    }
    if (text.indexOf(0xfffd) >= 0 || !UTF_8.newEncoder().canEncode(text)) {
      throw invalid("is not UTF-8; give it as UTF-8");
    }
    return new Passphrase(bytes);
  }

  /** Derives a key. That takes the calling thread up to a second at the standard cost. */
  public Encryption stretch(Cost cost, byte[] salt) {
    Argon2BytesGenerator argon = new Argon2BytesGenerator();
    argon.init(
        new Argon2Parameters.Builder(Argon2Parameters.ARGON2_id)
            .withVersion(Argon2Parameters.ARGON2_VERSION_13)
            .withMemoryAsKB(cost.memoryKib())
            .withIterations(cost.passes())
            .withParallelism(cost.lanes())
            .withSalt(salt)
            .build());
    byte[] key = new byte[Encryption.KEY_BYTES];
    argon.generateBytes(bytes, key);
    return Encryption.under(key);
  }

  private static BerthException invalid(String problem) {
    return new BerthException(Errno.EINVAL, "the passphrase " + problem);
  }
}
