package dev.berth.bridge.fuse;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileType;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;

/** Finds, makes, moves and removes names. */
final class NameOperations {
  private static final int RENAME_NOREPLACE = 1;

  private final Inodes inodes;
  private final Dialect dialect;

  NameOperations(Inodes inodes, Dialect dialect) {
    this.inodes = inodes;
    this.dialect = dialect;
  }

  void lookup(Call call) {
    Name name = call.in.name();
    call.observed()
        .lookup(call.id(), name)
        .ifPresentOrElse(file -> call.putEntry(name, file), () -> call.putAbsence(name));
  }

  void forget(Call call) {
    inodes.forget(call.in.node(), call.in.u64());
  }

  void forgetMany(Call call) {
    int count = call.in.u32();
    call.in.skip(4);
    for (int i = 0; i < count; i++) {
      inodes.forget(call.in.u64(), call.in.u64());
    }
  }

  void mkdir(Call call) {
    Attributes attributes = Attributes.NONE.withMode(call.in.u32() & Attr.PERMISSION_MASK);
    call.takeUmask();
    Name name = call.in.name();
    call.putEntry(name, call.observed().mkdir(call.id(), name, attributes));
  }

  void mknod(Call call) {
    int mode = call.in.u32();
    long device = Integer.toUnsignedLong(call.in.u32());
    call.takeUmask();
    Name name = call.in.skip(4).name();
    FileType type = typeOf(mode);
    NewFile file = type == FileType.REGULAR ? NewFile.EMPTY : new NewFile.Special(type, device);
    call.putEntry(name, create(call, name, file, mode));
  }

  void symlink(Call call) {
    Name name = call.in.name();
    call.putEntry(name, create(call, name, new NewFile.Symlink(call.in.string()), 0777));
  }

  void link(Call call) {
    FileId file = inodes.get(call.in.u64()).id;
    Name name = call.in.name();
    call.putEntry(name, call.observed().link(file, call.id(), name, Expect.ABSENT));
  }

  void unlink(Call call) {
    call.view().unlink(call.id(), call.in.name(), Expect.ANY);
  }

  void rmdir(Call call) {
    call.view().rmdir(call.id(), call.in.name());
  }

  void rename(Call call) {
    rename(call, call.in.u64(), Expect.ANY);
  }

  void renameWithFlags(Call call) {
    long directory = call.in.u64();
    int flags = call.in.u32();
    call.in.skip(4);
    if ((flags & ~RENAME_NOREPLACE) != 0) {
      call.out.fail(Errors.EINVAL);
    } else {
      rename(call, directory, flags == RENAME_NOREPLACE ? Expect.ABSENT : Expect.ANY);
    }
  }

  /** Makes a file under a free name in the request's directory. */
  Stat create(Call call, Name name, NewFile file, int mode) {
    int permitted = mode & Attr.PERMISSION_MASK;
    if (SetId.grantsGroup(mode) && !dialect.vetsSetGidOfNewFiles()) {
      Stat directory = call.view().stat(call.id());
      boolean inheritsGroup = (directory.mode() & SetId.SET_GID) != 0;
      if (inheritsGroup && !SetId.mayKeepSetGid(call.in, directory.gid())) {
        permitted &= ~SetId.SET_GID;
      }
    }
    Attributes attributes = Attributes.NONE.withMode(permitted);
    return call.observed().create(call.id(), name, file, attributes, Expect.ABSENT);
  }

  private void rename(Call call, long directory, Expect expect) {
    Name from = call.in.name();
    Name to = call.in.name();
    Inode target = inodes.get(directory);
    call.observed().rename(call.id(), from, target.id, to, expect);
    call.loan().addRenamed(call.inode(), directory, target, to);
  }

  private static FileType typeOf(int mode) {
    return FileType.ofMode(mode)
        .orElseThrow(() -> new BerthException(Errno.EINVAL, "there is no such type of file"));
  }
}
