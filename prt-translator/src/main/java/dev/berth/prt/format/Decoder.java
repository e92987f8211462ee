package dev.berth.prt.format;

import dev.berth.BerthException;
import dev.berth.Bytes;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** Reads what an {@link Encoder} wrote. Input that does not parse is an EBADMSG. */
public final class Decoder {
  private final Bytes input;
  private final Object source;
  private int at;

  /** Reads bytes that came from {@code source}, which errors name. */
  public Decoder(Bytes input, Object source) {
    this.input = input;
    this.source = source;
  }

  public int u8() {
    if (at == input.length()) {
      throw malformed("it ends too soon");
    }
    return input.at(at++) & 0xff;
  }

  public boolean flag() {
    return u8() != 0;
  }

  public long u64() {
    long value = 0;
    for (int i = 0; i < Long.BYTES; i++) {
      value = value << 8 | u8();
    }
    return value;
  }

  public long number() {
    long value = 0;
    for (int shift = 0; shift < Long.SIZE; shift += 7) {
      int next = u8();
      value |= (long) (next & 0x7f) << shift;
      if (next < 0x80) {
        return value;
      }
    }
    throw malformed("a number is too long");
  }

  /** Reads a number that fits a non-negative int. */
  public int count() {
    long value = number();
    if (value < 0 || value > Integer.MAX_VALUE) {
      throw malformed("a count is too large");
    }
    return (int) value;
  }

  public Instant time() {
    long zigzag = number();
    long seconds = (zigzag >>> 1) ^ -(zigzag & 1);
    int nanos = count();
    if (seconds < Instant.MIN.getEpochSecond()
        || seconds > Instant.MAX.getEpochSecond()
        || nanos > 999_999_999) {
      throw malformed("a time is out of range");
    }
    return Instant.ofEpochSecond(seconds, nanos);
  }

  public Bytes bytes() {
    return raw(count());
  }

  public String text() {
    return bytes().asUtf8().orElseThrow(() -> malformed("text is not UTF-8"));
  }

  public Bytes raw(int length) {
    if (length > input.length() - at) {
      throw malformed("it ends too soon");
    }
    at += length;
    return input.slice(at - length, at);
  }

  /** Reads a count and the items, each of which takes at least one byte. */
  public Bytes rest() {
    return raw(input.length() - position());
  }

  public <T> List<T> list(Function<Decoder, T> item) {
    int count = count();
    if (count > input.length() - at) {
      throw malformed("a list is longer than its input");
    }
    List<T> items = new ArrayList<>(count);
    for (int i = 0; i < count; i++) {
      items.add(item.apply(this));
    }
    return Collections.unmodifiableList(items);
  }

  public <T> Optional<T> optional(Function<Decoder, T> item) {
    return flag() ? Optional.of(item.apply(this)) : Optional.empty();
  }

  /** Returns how many bytes have been read. */
  public int position() {
    return at;
  }

  /** Reads an index into some choices. */
  public <T> T oneOf(List<T> choices) {
    int index = count();
    if (index >= choices.size()) {
      throw malformed("it names an unknown type or constant");
    }
    return choices.get(index);
  }

  public boolean hasMore() {
    return at < input.length();
  }

  public BerthException malformed(String why) {
    return Damage.of(source, why);
  }
}
