package dev.berth.bridge.fuse;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.FileSystem;
import dev.berth.client.Stat;
import java.util.List;

/** Extended attributes, ACLs among them. */
final class XattrOperations {
  static final Bytes CAPABILITY = Bytes.utf8("security.capability");

  private static final Bytes ACCESS_ACL = Bytes.utf8("system.posix_acl_access");
  private static final Bytes TRUSTED = Bytes.utf8("trusted.");
  private static final Bytes DEFAULT_ACL = Bytes.utf8("system.posix_acl_default");
  private static final List<Bytes> SPACES =
      List.of(Bytes.utf8("user."), TRUSTED, Bytes.utf8("security."));

  private static final int XATTR_CREATE = 1;
  private static final int XATTR_REPLACE = 2;
  private static final int ACL_KILL_SGID = 1;

  private final boolean kernelVetsSetGid;

  XattrOperations(Dialect dialect) {
    this.kernelVetsSetGid = dialect.has(Dialect.Feature.SETXATTR_EXT);
  }

  void get(Call call) {
    int room = call.in.u32();
    Bytes name = call.in.skip(4).string();
    Inode inode = call.inode();
    // Before Linux 5.11 this is asked before each write, and a stat would empty the write buffer.
    if (name.equals(CAPABILITY) && inode.beingWritten && inode.lacksCapability) {
      call.out.fail(Errors.ENODATA);
      return;
    }
    Bytes value = call.view().stat(inode.id).xattrs().get(name);
    if (name.equals(CAPABILITY)) {
      inode.lacksCapability = value == null;
    }
    if (value == null) {
      call.out.fail(Errors.ENODATA);
    } else if (wantsBytes(call, room, value.length())) {
      call.out.bytes(value);
    }
  }

  void list(Call call) {
    int room = call.in.u32();
    List<Bytes> names =
        call.view().stat(call.id()).xattrs().keySet().stream()
            .filter(name -> call.in.uid() == 0 || !name.startsWith(TRUSTED))
            .toList();
    if (wantsBytes(call, room, names.stream().mapToInt(name -> name.length() + 1).sum())) {
      names.forEach(name -> call.out.bytes(name).zeros(1));
    }
  }

  void set(Call call) {
    int length = call.in.u32();
    int flags = call.in.u32();
    int aclFlags = kernelVetsSetGid ? call.in.u32() : 0;
    Bytes name = vetted(call.in.skip(kernelVetsSetGid ? 4 : 0).string());
    Bytes value = call.in.bytes(length);
    FileSystem view = call.view();
    if (flags != 0) {
      boolean exists = view.stat(call.id()).xattrs().containsKey(name);
      if ((flags & (exists ? XATTR_CREATE : XATTR_REPLACE)) != 0) {
        call.out.fail(exists ? Errors.EEXIST : Errors.ENODATA);
        return;
      }
    }
    if (name.equals(ACCESS_ACL)) {
      dropSetGidOfOutsider(call, aclFlags);
    }
    view.setXattr(call.id(), name, value);
    call.inode().lacksCapability = false;
  }

  void remove(Call call) {
    call.view().removeXattr(call.id(), vetted(call.in.string()));
  }

  /** The kernel checks who may change these names only. Any other it would let anyone change. */
  private static Bytes vetted(Bytes name) {
    if (name.equals(ACCESS_ACL)
        || name.equals(DEFAULT_ACL)
        || SPACES.stream().anyMatch(name::startsWith)) {
      return name;
    }
    throw new BerthException(Errno.ENOTSUP, "a mount cannot change the attribute '" + name + "'");
  }

  /** Setting an ACL is a chmod, which one who is not in the file's group pays for with set-gid. */
  private void dropSetGidOfOutsider(Call call, int aclFlags) {
    if (kernelVetsSetGid && (aclFlags & ACL_KILL_SGID) == 0) {
      return;
    }
    Stat file = call.view().stat(call.id());
    if ((file.mode() & SetId.SET_GID) != 0
        && (kernelVetsSetGid || !SetId.mayKeepSetGid(call.in, file.gid()))) {
      call.view().setAttributes(file.id(), Attributes.NONE.withMode(file.mode() & ~SetId.SET_GID));
    }
  }

  /** Answers a caller who asks only for the length, or has too little room. */
  private static boolean wantsBytes(Call call, int room, int length) {
    if (room == 0) {
      call.out.u32(length).u32(0);
    } else if (length > room) {
      call.out.fail(Errors.ERANGE);
    }
    return room > 0 && length <= room;
  }
}
