package dev.berth.archive.out;

import dev.berth.Bytes;
import dev.berth.archive.posix.Descriptor;
import dev.berth.archive.posix.Host;
import dev.berth.archive.posix.LocalStat;
import dev.berth.archive.posix.PosixException;
import dev.berth.archive.run.Run;
import dev.berth.archive.tree.Metadata;
import dev.berth.archive.tree.TreePath;
import dev.berth.client.FileType;

/** Gives a local file its metadata. What only root may do is passed over as {@code cp -a} does. */
final class LocalAttributes {
  private static final int SET_ID_BITS = 06000;
  private static final Bytes USER = Bytes.utf8("user.");
  private static final Bytes SECURITY = Bytes.utf8("security.");

  private final Run run;
  private final boolean privileged = Host.uid() == 0;

  LocalAttributes(Run run) {
    this.run = run;
  }

  /**
   * Applies as much as it can, and names the entry for what it cannot. The order matters: a new
   * owner clears capabilities and set-id bits, and a mode may forbid setting attributes.
   *
   * @param mayHaveAcl whether the file may hold an ACL that it should not, as by inheritance
   */
  void apply(TreePath path, Descriptor file, Metadata wanted, boolean mayHaveAcl) {
    protect(path, file, wanted, mayHaveAcl);
    date(path, file, wanted);
  }

  /** Like {@link #apply} for a new file, which has often been made with its owner and mode. */
  void applyToNew(
      TreePath path, Descriptor file, LocalStat made, Metadata wanted, boolean mayHaveAcl) {
    if (mayHaveAcl
        || !wanted.xattrs().isEmpty()
        || made.uid() != wanted.uid()
        || made.gid() != wanted.gid()
        || made.mode() != wanted.mode()) {
      protect(path, file, wanted, mayHaveAcl);
    }
    date(path, file, wanted);
  }

  private void protect(TreePath path, Descriptor file, Metadata wanted, boolean mayHaveAcl) {
    int mode = wanted.mode();
    if (!setOwner(path, file, wanted)) {
      mode &= ~SET_ID_BITS; // They would lend out this user's rights, not the owner's.
    }
    if (mayHaveAcl && wanted.type() != FileType.SYMLINK) {
      run.attempt(path, () -> file.removeXattr(Metadata.ACCESS_ACL));
      if (wanted.isDirectory()) {
        run.attempt(path, () -> file.removeXattr(Metadata.DEFAULT_ACL));
      }
    }
    wanted
        .xattrs()
        .forEach(
            (name, value) -> {
              if (!name.equals(Metadata.ACCESS_ACL)) {
                setXattr(path, file, name, value);
              }
            });
    Bytes acl = wanted.xattrs().get(Metadata.ACCESS_ACL);
    if (acl != null && !setXattr(path, file, Metadata.ACCESS_ACL, acl)) {
      mode &= ~070; // These bits were the ACL's mask; as the group's own they might grant more.
    }
    int finalMode = mode;
    if (wanted.type() != FileType.SYMLINK) {
      run.attempt(path, () -> file.setMode(finalMode));
    }
  }

  private void date(TreePath path, Descriptor file, Metadata wanted) {
    run.attempt(path, () -> file.setTimes(wanted.accessed(), wanted.modified()));
  }

  private boolean setOwner(TreePath path, Descriptor file, Metadata wanted) {
    try {
      file.setOwner(wanted.uid(), wanted.gid());
      return true;
    } catch (PosixException e) {
      if (privileged || !(e.is(PosixException.EPERM) || e.is(PosixException.EINVAL))) {
        run.problem(path, e.getMessage());
        return false;
      }
    }
    run.notice(
        "only root may give files away, so some have this user or group instead of their own");
    try {
      file.setOwner(-1, wanted.gid());
    } catch (PosixException notInThatGroup) {
      return false;
    }
    return false;
  }

  private boolean setXattr(TreePath path, Descriptor file, Bytes name, Bytes value) {
    try {
      file.setXattr(name, value);
      return true;
    } catch (PosixException e) {
      if (isDispensable(name, e)) {
        run.notice("some files lack an extended attribute: " + e.getMessage());
      } else {
        run.problem(path, e.getMessage()); // ENOSPC too: here it means this file's own room.
      }
      return false;
    }
  }

  /** A lost ACL is always a problem. One file system's own notes, such as striping, never are. */
  private boolean isDispensable(Bytes name, PosixException e) {
    if (name.equals(Metadata.ACCESS_ACL) || name.equals(Metadata.DEFAULT_ACL)) {
      return false;
    }
    return e.is(PosixException.ENOTSUP)
        || !(name.startsWith(USER) || (privileged && name.startsWith(SECURITY)));
  }
}
