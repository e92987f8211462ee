package dev.berth.maintenance.gc;

import dev.berth.BerthException;
import java.util.ArrayList;
import java.util.List;

/** The counts of one pass. */
public final class Tally {
  private static final int MAX_PROBLEMS = 100;

  public long liveBytes;
  public long deletedObjects;
  public long deletedBytes;
  public long repackedObjects;
  public long rewrittenBytes;
  private final List<String> problems = new ArrayList<>();

  public List<String> problems() {
    return List.copyOf(problems);
  }

  void problem(BerthException found) {
    if (problems.size() < MAX_PROBLEMS) {
      problems.add(found.getMessage());
    }
  }
}
