package dev.berth.gateway.fs;

/** Which keys a {@link Use} of a path concerns. */
enum Reach {
  /** The path's own key. */
  FILE,
  /** The key of a directory, which ends in a slash; for a listing, the names in the directory. */
  DIRECTORY,
  /** Every key that is, or could be, in or below a directory. */
  TREE
}
