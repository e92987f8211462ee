package dev.berth.client;

import java.util.List;

/**
 * Whose permissions apply. Ids are unsigned 32-bit numbers, and uid 0 is the superuser.
 *
 * @param groups the supplementary groups
 * @param umask the mode bits that new files lose, unless their directory has a default ACL
 * @param vetted whether someone else, such as a kernel, has checked the caller's permissions. Then
 *     no mode, ACL or owner refuses anything, but the ids still say who owns what is made.
 */
public record Credentials(int uid, int gid, List<Integer> groups, int umask, boolean vetted) {
  public static final Credentials ROOT = of(0, 0);

  public Credentials {
    groups = List.copyOf(groups);
  }

  /** Makes credentials that Berth checks. */
  public Credentials(int uid, int gid, List<Integer> groups, int umask) {
    this(uid, gid, groups, umask, false);
  }

  /** Returns a user with one group and no umask. */
  public static Credentials of(int uid, int gid) {
    return new Credentials(uid, gid, List.of(), 0);
  }

  /** Returns the same caller, with its permissions checked elsewhere. */
  public Credentials asVetted() {
    return new Credentials(uid, gid, groups, umask, true);
  }

  public boolean isRoot() {
    return uid == 0;
  }

  public boolean inGroup(int group) {
    return gid == group || groups.contains(group);
  }
}
