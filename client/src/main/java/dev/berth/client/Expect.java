package dev.berth.client;

/** What must be under a name for an operation to replace or remove it. The check is atomic. */
public sealed interface Expect {
  /** The name must be free, else EEXIST. */
  Expect ABSENT = new Absent();

  /** Anything will do. */
  Expect ANY = new Any();

  /** The name must still lead to this file with the same bytes, else ECANCELED. */
  static Expect unchanged(Stat seen) {
    return new Unchanged(seen.id().number(), seen.contentVersion());
  }

  /** The type of {@link #ABSENT}. */
  record Absent() implements Expect {}

  /** The type of {@link #ANY}. */
  record Any() implements Expect {}

  /** The type of {@link #unchanged}. */
  record Unchanged(long number, long contentVersion) implements Expect {}
}
