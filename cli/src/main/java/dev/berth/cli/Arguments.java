package dev.berth.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.Bytes;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;

/**
 * Carries raw bytes through a parser that knows only strings. UTF-8 becomes text, and any other
 * byte becomes a lone surrogate from U+DC80 to U+DCFF, which no text holds.
 */
public final class Arguments {
  private static final int ESCAPE = 0xdc00;

  private Arguments() {}

  public static String encode(Bytes raw) {
    CharsetDecoder decoder = UTF_8.newDecoder();
    ByteBuffer bytes = ByteBuffer.wrap(raw.toArray());
    CharBuffer text = CharBuffer.allocate(raw.length());
    while (decoder.decode(bytes, text, true).isError()) {
      text.put((char) (ESCAPE | (bytes.get() & 0xff)));
    }
    return text.flip().toString();
  }

  /** Returns the bytes that the user passed. */
  public static Bytes decode(String argument) {
    ByteArrayOutputStream raw = new ByteArrayOutputStream();
    for (int character : argument.codePoints().toArray()) {
      if ((character & ~0xff) == ESCAPE) {
        raw.write(character);
      } else {
        raw.writeBytes(Character.toString(character).getBytes(UTF_8));
      }
    }
    return Bytes.of(raw.toByteArray());
  }

  /**
   * Returns the absolute local path with exactly these bytes, in any locale. Use it with {@link
   * Files}: its {@code toString} and {@code toFile} lose what the locale cannot spell.
   */
  public static Path localPath(Bytes raw) {
    Path path = raw.startsWith(Bytes.utf8("/")) ? Path.of("/") : workingDirectory();
    for (Bytes name : raw.split('/')) {
      if (!name.isEmpty()) {
        // A URI is the only way to hand Java a name without passing it through a charset.
        String escaped = HexFormat.of().withPrefix("%").formatHex(name.toArray());
        path = path.resolve(Path.of(URI.create("file:///" + escaped)).getFileName());
      }
    }
    return path;
  }

  /** The JVM has replaced whatever the locale cannot spell; Linux still has the original. */
  static List<String> ofThisProcess(String[] decodedByJvm) {
    List<Bytes> all;
    try {
      all = Bytes.of(Files.readAllBytes(Path.of("/proc/self/cmdline"))).split('\0');
    } catch (IOException notLinux) {
      return List.of(decodedByJvm);
    }
    int end = all.size() - 1;
    List<String> raw =
        all.subList(Math.max(0, end - decodedByJvm.length), end).stream()
            .map(Arguments::encode)
            .toList();
    return agree(raw, List.of(decodedByJvm)) ? raw : List.of(decodedByJvm);
  }

  /** They differ if {@code java @file} supplied the arguments, or another program called main. */
  private static boolean agree(List<String> raw, List<String> decoded) {
    boolean same = raw.size() == decoded.size();
    for (int i = 0; same && i < raw.size(); i++) {
      same = raw.get(i).equals(decoded.get(i)) || raw.get(i).chars().anyMatch(c -> c > 0x7f);
    }
    return same;
  }

  private static Path workingDirectory() {
    try {
      return Files.readSymbolicLink(Path.of("/proc/self/cwd"));
    } catch (IOException notLinux) {
      return Path.of("").toAbsolutePath();
    }
  }
}
