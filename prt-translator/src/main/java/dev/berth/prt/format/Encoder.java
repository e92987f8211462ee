package dev.berth.prt.format;

import dev.berth.Bytes;
import dev.berth.prt.crypto.Encryption;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collection;
import java.util.Optional;
import java.util.function.BiConsumer;

/** Writes the primitives of the stored format. {@link Decoder} reads them. */
public final class Encoder {
  private byte[] buffer = new byte[128];
  private int size;

  public Encoder u8(int value) {
    reserve(1);
    buffer[size++] = (byte) value;
    return this;
  }

  public Encoder flag(boolean value) {
    return u8(value ? 1 : 0);
  }

  /** Writes eight bytes, most significant first, so that they sort as the number does. */
  public Encoder u64(long value) {
    reserve(Long.BYTES);
    for (int shift = 56; shift >= 0; shift -= 8) {
      buffer[size++] = (byte) (value >>> shift);
    }
    return this;
  }

  /** Writes an unsigned number, seven bits a byte, least significant first. */
  public Encoder number(long value) {
    reserve(10);
    long rest = value;
    for (; (rest & ~0x7fL) != 0; rest >>>= 7) {
      buffer[size++] = (byte) (rest | 0x80);
    }
    buffer[size++] = (byte) rest;
    return this;
  }

  public Encoder time(Instant time) {
    long seconds = time.getEpochSecond();
    return number((seconds << 1) ^ (seconds >> 63)).number(time.getNano());
  }

  /** Writes a length and the bytes. */
  public Encoder bytes(Bytes bytes) {
    return number(bytes.length()).raw(bytes);
  }

  public Encoder text(String text) {
    return bytes(Bytes.utf8(text));
  }

  /** Writes the bytes alone. */
  public Encoder raw(Bytes bytes) {
    reserve(bytes.length());
    bytes.copyTo(buffer, size);
    size += bytes.length();
    return this;
  }

  /** Writes a count and the items. */
  public <T> Encoder list(Collection<T> items, BiConsumer<T, Encoder> item) {
    number(items.size());
    items.forEach(each -> item.accept(each, this));
    return this;
  }

  /** Writes a flag, and the item if there is one. */
  public <T> Encoder optional(Optional<T> value, BiConsumer<T, Encoder> item) {
    flag(value.isPresent());
    value.ifPresent(present -> item.accept(present, this));
    return this;
  }

  public int size() {
    return size;
  }

  public Bytes toBytes() {
    return Bytes.of(buffer, 0, size);
  }

  public Block toBlock(Encryption encryption) {
    return Block.of(encryption, buffer, 0, size);
  }

  private void reserve(int more) {
    if (buffer.length - size < more) {
      buffer = Arrays.copyOf(buffer, Math.max(2 * buffer.length, size + more));
    }
  }
}
