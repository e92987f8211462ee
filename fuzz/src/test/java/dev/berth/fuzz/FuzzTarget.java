package dev.berth.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.berth.BerthException;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/**
 * A parser that must accept or refuse any input, and never crash, hang or run out of memory. As a
 * test, it gets its valid inputs, a few damaged ones, and all that fuzzing has ever found.
 */
public abstract class FuzzTarget {
  private static final int DAMAGED_INPUTS = 100;

  /** Returns valid inputs, from which fuzzing starts. */
  protected abstract List<byte[]> seeds() throws IOException;

  /** Parses an input, having mended its checksums, and asserts what must hold of the result. */
  protected abstract void parse(byte[] input) throws IOException;

  /** Tells the parser's proper way of saying no from a crash. */
  protected boolean isRefusal(Exception failure) {
    return failure instanceof BerthException;
  }

  /** Returns text in which each character stands for one byte. */
  protected static String text(byte[] bytes) {
    return new String(bytes, ISO_8859_1);
  }

  protected static byte[] bytes(String text) {
    return text.getBytes(ISO_8859_1);
  }

  final void check(byte[] input) throws IOException {
    try {
      parse(input);
    } catch (IOException | RuntimeException e) {
      if (!isRefusal(e)) {
        throw e;
      }
    }
  }

  /** Returns {@code Tar} for {@code TarFuzzTest}. */
  final String name() {
    return getClass().getSimpleName().replace("FuzzTest", "");
  }

  /** Were they refused, fuzzing would start outside the door. */
  @Test
  final void seedsAreAccepted() throws IOException {
    List<byte[]> seeds = seeds();
    assertThat(seeds).isNotEmpty();
    for (byte[] seed : seeds) {
      parse(seed);
    }
  }

  @Test
  final void damagedSeedsCrashNothing() throws IOException {
    List<byte[]> seeds = seeds();
    Random random = new Random(1);
    for (int i = 0; i < DAMAGED_INPUTS; i++) {
      byte[] seed = seeds.get(i % seeds.size());
      int at = random.nextInt(seed.length);
      byte[] input = Arrays.copyOf(seed, i % 5 == 0 ? at + 1 : seed.length);
      input[at] = (byte) random.nextInt();
      try {
        check(input);
      } catch (IOException | RuntimeException | AssertionError e) {
        throw new AssertionError("the input was " + HexFormat.of().formatHex(input), e);
      }
    }
  }

  @TestFactory
  final Stream<DynamicTest> findingsStayMended() {
    return Stream.ofNullable(new File("findings", name()).listFiles())
        .flatMap(Stream::of)
        .sorted()
        .map(file -> dynamicTest(file.getName(), () -> check(Files.readAllBytes(file.toPath()))));
  }
}
