package dev.berth.cli;

import dev.berth.BerthException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Objects;

/** Words and numbers for people. */
public final class Text {
  private Text() {}

  /**
   * Escapes what a terminal would act on, newlines included, as {@code \xNN}. Backslashes stay, so
   * a name that {@link dev.berth.Bytes#toString} has escaped passes unchanged.
   */
  public static String safe(String text) {
    if (text.chars().allMatch(c -> c >= ' ' && c <= '~')) {
      return text;
    }
    return Arguments.decode(text).toString().replace("\\\\", "\\");
  }

  /** Returns a size such as {@code 512 B} or {@code 1.5 GiB}. */
  public static String size(long bytes) {
    double scaled = (double) bytes;
    int unit = 0;
    while (scaled >= 1023.95) {
      scaled /= 1024;
      unit++;
    }
    return unit == 0
        ? bytes + " B"
        : String.format(Locale.ROOT, "%.1f %ciB", scaled, "KMGTPE".charAt(unit - 1));
  }

  /** Says what went wrong, in one sentence. */
  static String describe(Throwable failure) {
    if (failure instanceof BerthException || failure instanceof UsageException) {
      return String.valueOf(failure.getMessage());
    } else if (failure instanceof UncheckedIOException unchecked) {
      return describe(Objects.requireNonNull(unchecked.getCause()));
    } else if (failure instanceof FileSystemException local) {
      return local.getFile() + ": " + reason(local);
    } else if (failure instanceof IOException local) {
      return reason(local);
    } else if (failure instanceof UnsatisfiedLinkError) {
      return "cannot load a native library ("
          + String.valueOf(failure.getMessage()).lines().findFirst().orElse("")
          + "); if that directory is noexec or full, name another with -Djava.io.tmpdir=DIR"
          + " -Djna.tmpdir=DIR in BERTH_JAVA_OPTS";
    } else if (failure instanceof OutOfMemoryError) {
      return "out of memory; lower --memory, or raise the heap as in BERTH_JAVA_OPTS=-Xmx2g";
    }
    return "internal error (" + failure + "); run again with --verbose and report what it prints";
  }

  /** Java leaves the reason out of the commonest errors. */
  static String reason(IOException failure) {
    if (failure instanceof NoSuchFileException) {
      return "no such file or directory";
    } else if (failure instanceof AccessDeniedException) {
      return "permission denied";
    }
    String reason =
        failure instanceof FileSystemException local ? local.getReason() : failure.getMessage();
    return Objects.requireNonNullElse(reason, failure.getClass().getSimpleName());
  }

  /** Returns "did you mean" with the closest of the known words, or else the fallback advice. */
  static String suggest(String typed, Collection<String> known, String fallback) {
    String word = typed.toLowerCase(Locale.ROOT);
    return known.stream()
        .min(Comparator.comparingInt(candidate -> distance(word, candidate)))
        .filter(best -> distance(word, best) <= Math.max(1, best.length() / 2))
        .map(best -> "did you mean '" + best + "'?")
        .orElse(fallback);
  }

  /** Levenshtein's distance. */
  private static int distance(String from, String to) {
    int[] row = new int[to.length() + 1];
    for (int j = 0; j < row.length; j++) {
      row[j] = j;
    }
    for (int i = 0; i < from.length(); i++) {
      int diagonal = row[0]++;
      for (int j = 1; j < row.length; j++) {
        int replaced = diagonal + (from.charAt(i) == to.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(replaced, 1 + Math.min(row[j], row[j - 1]));
      }
    }
    return row[to.length()];
  }
}
