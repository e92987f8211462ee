package dev.berth.client.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.fuzz.FuzzTarget;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/**
 * The input is what a frame carries once its MAC has passed: after a first byte that says which, a
 * message or a response. What is decoded can be sent on unchanged.
 */
class MessageFuzzTest extends FuzzTarget {
  private static final int SEEDS = 60;

  /** Small numbers are valid nearly everywhere, so these reach new types without a change here. */
  @Override
  protected List<byte[]> seeds() {
    List<byte[]> seeds = new ArrayList<>();
    Random random = new Random(1);
    while (seeds.size() < SEEDS) {
      byte[] noise = new byte[80];
      for (int i = 0; i < noise.length; i++) {
        noise[i] = (byte) random.nextInt(i < 3 ? 16 : 2);
      }
      for (int length = 2; length <= noise.length; length++) {
        byte[] input = Arrays.copyOf(noise, length);
        if (isValid(input)) {
          seeds.add(input);
        }
      }
    }
    return seeds;
  }

  @Override
  protected void parse(byte[] input) {
    if (input.length > 0) {
      Class<?> type = input[0] % 2 == 0 ? Peers.Envelope.class : Response.class;
      passOn(type, Bytes.of(input, 1, input.length));
    }
  }

  private static <T> void passOn(Class<T> type, Bytes received) {
    T message = Wire.decode(type, received);
    try {
      assertThat(Wire.decode(type, Wire.encode(type, message))).isEqualTo(message);
    } catch (BerthException e) {
      throw new AssertionError("it was accepted, but cannot be sent on", e);
    }
  }

  private boolean isValid(byte[] input) {
    try {
      parse(input);
      return true;
    } catch (BerthException refused) {
      return false;
    }
  }
}
