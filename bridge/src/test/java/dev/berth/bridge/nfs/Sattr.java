package dev.berth.bridge.nfs;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** The six fields of a {@code sattr3}, as a client sends them. */
record Sattr(List<Object> fields) {
  static final Sattr NONE = new Sattr(Collections.nCopies(6, 0));

  static Sattr mode(int mode) {
    return NONE.with(0, List.of(1, mode));
  }

  static List<Integer> time(Instant time) {
    return List.of((int) time.getEpochSecond(), time.getNano());
  }

  Sattr owner(int uid, int gid) {
    return with(1, List.of(1, uid)).with(2, List.of(1, gid));
  }

  Sattr size(long size) {
    return with(3, List.of(1, size));
  }

  Sattr accessed(Instant time) {
    return with(4, List.of(2, time(time)));
  }

  Sattr modified(Instant time) {
    return with(5, List.of(2, time(time)));
  }

  Sattr modifiedNow() {
    return with(5, 1);
  }

  Sattr touched() {
    return with(4, 1).modifiedNow();
  }

  private Sattr with(int index, Object field) {
    List<Object> changed = new ArrayList<>(fields);
    changed.set(index, field);
    return new Sattr(changed);
  }
}
