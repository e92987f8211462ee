package dev.berth.client.leader;

import static java.util.Objects.requireNonNullElse;

import dev.berth.Bytes;
import dev.berth.client.Attributes;
import dev.berth.client.Name;
import dev.berth.client.inode.Changes;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.Permissions;
import dev.berth.client.inode.Spelling;
import dev.berth.client.inode.Standing;
import dev.berth.client.protocol.KeyRef;
import dev.berth.client.serving.Retention;
import dev.berth.prt.format.DirectoryId;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;

/** Where a key's current file is, or would be, in one transaction. */
final class KeyPlace {
  private final Tree tree;
  private final InodeId root;
  private final Deque<Bytes> missing;
  private final Bytes last;
  private final Deque<Bytes> segments;
  private Directory directory;

  KeyPlace(Tree tree, KeyRef ref) {
    this.tree = tree;
    this.root = ref.root();
    this.missing = new ArrayDeque<>(ref.key().slice(ref.offset(), ref.key().length()).split('/'));
    this.last = missing.removeLast();
    this.segments = new ArrayDeque<>(ref.key().split('/'));
    segments.removeLast();
    this.directory = tree.directory(ref.reached(), nextSegment(), Permissions.SEARCH);
    while (!missing.isEmpty()) {
      Optional<Dentry> next = directory.findKey(Spelling.sortKey(missing.getFirst(), true));
      if (next.isEmpty()) {
        break;
      }
      missing.removeFirst();
      directory = tree.directory(next.get().entry().id(), nextSegment(), Permissions.SEARCH);
    }
  }

  Optional<Slot> file() {
    return dentry().map(dentry -> tree.follow(directory, dentry));
  }

  /** Returns the file, or the empty directory that the key stands for. */
  Optional<Inode> current() {
    return file()
        .map(Slot::inode)
        .or(() -> isBareDirectory() ? Optional.of(directory.inode()) : Optional.empty());
  }

  /** Checks that the caller may change the key, even if there is nothing to change in the tree. */
  void requireWritable() {
    Permissions.require(tree.caller(), directory.guard(), Permissions.WRITE | Permissions.SEARCH);
  }

  /** Checks that the caller could take this version out of the key's directory. */
  void requireRemovable(Inode version) {
    Permissions.requireRemovable(tree.caller(), directory.guard(), version);
  }

  /** Takes the file out, if there is one. Then {@link #fill} or {@link #abandon} must follow. */
  Optional<Name> vacate() {
    Optional<Dentry> old = dentry();
    old.ifPresent(dentry -> Names.drop(tree, directory, dentry));
    return old.flatMap(Dentry::name);
  }

  /** Returns the partition that would hold the file, once its directory is there. */
  DirectoryId holder() {
    return directory.holderOf(last);
  }

  /** Makes the directories that are missing, and returns the file's. */
  Directory makeParents() {
    requireWritable();
    while (!missing.isEmpty()) {
      Bytes segment = missing.removeFirst();
      directory =
          Names.makeDirectory(
              tree,
              directory,
              segment,
              directory.freeName(segment),
              Changes.of(Attributes.NONE.withMode(0755)));
      mark(directory, Standing.IMPLIED);
    }
    return directory;
  }

  /** Puts a new inode in the place, under the name that was vacated if there was one. */
  void fill(Inode inode, Optional<Name> vacated) {
    boolean nameless = last.isEmpty() && inode.body().size() == 0;
    Optional<Name> name =
        nameless ? Optional.empty() : vacated.or(() -> Optional.of(directory.freeName(last)));
    directory.add(new Dentry(last, name, new Entry.Embedded(inode)));

    if (!inode.standing().retention().equals(Retention.NONE)) {
      markRetained();
    }
  }

  /** Leaves the place empty, and removes the directories that were there only for it. */
  void abandon(boolean existed) {
    if (existed && last.isEmpty() && !directory.id().equals(root)) {
      mark(directory, Standing.IMPLIED);
    }
    while (existed
        && !directory.id().equals(root)
        && directory.guard().standing().is(Standing.IMPLIED)
        && directory.isBare()) {
      Bytes segment = requireNonNullElse(segments.pollLast(), Bytes.EMPTY);
      Directory parent = tree.directory(directory.parent(), segment, 0);
      Dentry own = parent.entryOf(directory.id(), segment);
      directory.destroy();
      parent.remove(own);

      directory = parent;
    }
  }

  /** Renaming a directory would take a retained file's key away, so those above one are marked. */
  void markRetained() {
    for (InodeId id = directory.id(); !id.home().isBuiltIn(); ) {
      Directory above = tree.directory(id, 0);
      if (above.guard().standing().is(Standing.ABOVE_RETAINED)) {
        return;
      }
      mark(above, Standing.ABOVE_RETAINED);
      id = above.parent();
    }
  }

  private static void mark(Directory directory, int flag) {
    directory.store(directory.inode().withStanding(directory.guard().standing().with(flag)));
  }

  private Bytes nextSegment() {
    return requireNonNullElse(missing.peekFirst(), last);
  }

  private Optional<Dentry> dentry() {
    return missing.isEmpty() ? directory.findKey(last) : Optional.empty();
  }

  private boolean isBareDirectory() {
    return missing.isEmpty() && last.isEmpty() && directory.isBare();
  }
}
