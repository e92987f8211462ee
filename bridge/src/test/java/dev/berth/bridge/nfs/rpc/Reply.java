package dev.berth.bridge.nfs.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** A reply, decoded without the server's own code. */
public final class Reply {
  public final int xid;
  private final ByteBuffer bytes;

  Reply(byte[] record) {
    bytes = ByteBuffer.wrap(record);
    xid = u32();
    assertThat(u32()).as("message type").isEqualTo(1);
  }

  /** Reads the header of a success, up to the results. */
  public Reply results() {
    assertThat(List.of(u32(), u32(), u32(), u32())).as("accepted").containsOnly(0);
    return this;
  }

  public int u32() {
    return bytes.getInt();
  }

  public long u64() {
    return bytes.getLong();
  }

  public boolean bool() {
    int value = u32();
    assertThat(value).isBetween(0, 1);
    return value == 1;
  }

  public byte[] opaque() {
    byte[] data = new byte[u32()];
    bytes.get(data);
    while (bytes.position() % 4 != 0) {
      assertThat(bytes.get()).as("padding").isZero();
    }
    return data;
  }

  public String text() {
    return new String(opaque(), UTF_8);
  }

  public int remaining() {
    return bytes.remaining();
  }

  /** Reads all that is left. */
  public List<Integer> words() {
    List<Integer> words = new ArrayList<>();
    while (bytes.hasRemaining()) {
      words.add(u32());
    }
    return words;
  }

  /** Returns the value, having checked that the reply has been read to its end. */
  public <T> T end(T value) {
    assertThat(words()).as("what follows the results").isEmpty();
    return value;
  }
}
