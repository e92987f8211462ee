package dev.berth.archive.check;

import dev.berth.archive.run.Run;
import dev.berth.archive.run.SourceFile;
import dev.berth.archive.tree.Cursor;
import dev.berth.archive.tree.Metadata;
import dev.berth.archive.tree.StoredData;
import dev.berth.client.FileSystem;
import dev.berth.client.FileType;
import dev.berth.client.Stat;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Compares one stored file with its source. */
public final class FileComparison {
  private FileComparison() {}

  /** Names what differs, having read both. It fails if the source changes meanwhile. */
  public static List<String> differences(Run run, FileSystem fs, SourceFile source, Stat stored) {
    Metadata wanted = source.metadata();
    List<String> differences = new ArrayList<>(wanted.differences(Metadata.of(stored)));
    if (areComparable(wanted, stored)) {
      try (Cursor copy = run.metered(new StoredData(fs.content(stored)))) {
        if (!copy.skipWhileEqual(run.unmetered(source.data()))) {
          differences.add("content");
        }
      }
    }
    source.requireUnchanged();
    return differences;
  }

  static boolean areComparable(Metadata wanted, Stat stored) {
    return wanted.isRegular()
        && stored.type() == FileType.REGULAR
        && wanted.size() == stored.size();
  }

  static Optional<String> describe(List<String> differences) {
    return differences.isEmpty()
        ? Optional.empty()
        : Optional.of("it differs from the source in " + String.join(", ", differences));
  }
}
