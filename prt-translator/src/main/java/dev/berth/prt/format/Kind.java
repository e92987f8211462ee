package dev.berth.prt.format;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.prt.crypto.Encryption;

/** The kinds of binary object. Each begins with its letter and the version of its layout. */
public enum Kind {
  SEGMENT('J'),
  DECISION('T'),
  TABLE('E'),
  EXTENT_PAGE('X'),
  INCARNATION('W'),
  ENDING('Z'),
  CUT('C'),
  LEDGER('G'),
  BRANCH('B'),
  MANAGER('M'),
  SECRET('S'),
  KEY('K');

  private static final int VERSION = 1;

  private final char letter;

  Kind(char letter) {
    this.letter = letter;
  }

  /** Starts the content of an object of this kind. */
  public Encoder encoder() {
    return new Encoder().u8(letter).u8(VERSION);
  }

  /** Checks that verified content is of this kind and version, and returns what follows. */
  public Decoder decoder(byte[] content, String key) {
    Decoder in = new Decoder(Bytes.of(content), key);
    if (in.u8() != letter) {
      throw in.malformed("it is of another kind");
    }
    int version = in.u8();
    if (version != VERSION) {
      throw new BerthException(
          Errno.ENOTSUP,
          "object " + key + " has format version " + version + "; use a newer Berth");
    }
    return in;
  }

  /** Verifies an object that is a single block, and returns a decoder as {@link #decoder} does. */
  public Decoder open(Encryption encryption, byte[] object, String key) {
    return decoder(Block.open(encryption, object, key, 0), key);
  }
}
