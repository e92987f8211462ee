package dev.berth.client.inode;

import java.util.Optional;

/** An inode just before and just after a change. */
public record Transition(Inode before, Inode after) {
  /** Returns both as one, unless some other change came in between. */
  public Optional<Transition> then(Transition next) {
    boolean adjoins =
        after.times().equals(next.before.times())
            && after.body().size() == next.before.body().size()
            && after.contentVersion() == next.before.contentVersion();
    return adjoins ? Optional.of(new Transition(before, next.after)) : Optional.empty();
  }
}
