package dev.berth.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.BerthException;
import dev.berth.Errno;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;

/**
 * Asks at the process's terminal without showing the answer. Java's own console will not do: it is
 * absent when standard input or output is a pipe, as in {@code tar c . | berth archive - /x}.
 */
final class SecretPrompt {
  private static final File TERMINAL = new File("/dev/tty");
  private static final String ERASE_LINE = "\r\033[K";

  private SecretPrompt() {}

  static String ask(String question) {
    try (RandomAccessFile terminal = new RandomAccessFile(TERMINAL, "rw")) {
      String before = stty("-g");
      Thread onInterrupt = new Thread(() -> restore(before), "berth-echo");
      Runtime.getRuntime().addShutdownHook(onInterrupt);
      try {
        stty("-echo");
        terminal.write((ERASE_LINE + question).getBytes(UTF_8));
        return readLine(terminal);
      } finally {
        restore(before);
        Runtime.getRuntime().removeShutdownHook(onInterrupt);
        terminal.write('\n');
      }
    } catch (IOException e) {
      throw new BerthException(
          Errno.EIO, "cannot ask for a passphrase (" + Text.reason(e) + "); give it in a file", e);
    }
  }

  private static String readLine(RandomAccessFile terminal) throws IOException {
    ByteArrayOutputStream line = new ByteArrayOutputStream();
    for (int next = terminal.read(); next >= 0 && next != '\n'; next = terminal.read()) {
      line.write(next);
    }
    return line.toString(UTF_8);
  }

  private static void restore(String settings) {
    try {
      stty(settings);
    } catch (IOException e) {
      // The terminal has gone, and its settings with it.
    }
  }

  private static String stty(String argument) throws IOException {
    Process stty =
        new ProcessBuilder("stty", argument)
            .redirectInput(TERMINAL)
            .redirectErrorStream(true)
            .start();
    String output = new String(stty.getInputStream().readAllBytes(), UTF_8).strip();
    if (stty.onExit().join().exitValue() != 0) {
      throw new IOException(output);
    }
    return output;
  }
}
