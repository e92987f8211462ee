package dev.berth.archive.out;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.posix.Descriptor;
import dev.berth.archive.posix.Host;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.posix.LocalStat;
import dev.berth.archive.posix.PosixException;
import dev.berth.client.FileSystem;
import dev.berth.client.FileType;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import java.util.Optional;
import java.util.function.Function;

/**
 * A file under a temporary name, which gets its real one only when it is whole. The name follows
 * from the stored file, so the next run finds what a killed one left. A huge file's draft has a
 * symbolic link beside it that says which bytes it holds, and is then continued.
 */
final class Draft implements AutoCloseable {
  private static final String PREFIX = ".berth-partial-";
  private static final long MIN_RESUMABLE_BYTES = 16 << 20;

  private final LocalDirectory directory;
  private final Stat stored;
  private final Name name;
  private boolean hasNote;
  private boolean settled;

  Draft(LocalDirectory directory, Stat stored, String tag) {
    this.directory = directory;
    this.stored = stored;
    name = Name.of(PREFIX + tag + Long.toHexString(stored.id().number()));
  }

  /**
   * Returns what sets a directory's drafts apart from its stored files. Drafts that a killed
   * restore left may have been archived since, and that changed the directory.
   */
  static String tagFor(FileSystem fs, Stat directory) {
    Bytes prefix = Bytes.utf8(PREFIX);
    boolean holdsDrafts =
        fs.list(directory.id(), prefix, 1).stream()
            .anyMatch(entry -> entry.sortKey().startsWith(prefix));
    return holdsDrafts ? directory.changed() + "-" : "";
  }

  /** Makes the draft with a call that fails if the name is taken, and so follows no link. */
  <T> T make(Function<Name, T> create) {
    try {
      return create.apply(name);
    } catch (PosixException e) {
      if (!e.is(PosixException.EEXIST)) {
        throw e;
      }
      directory.unlink(name);
      return create.apply(name);
    }
  }

  /**
   * Opens a regular file's draft: one that holds a beginning of these very bytes, or a new one.
   *
   * @param hidden whether its directory still keeps everyone else out
   */
  Descriptor openFile(String volumeId, boolean hidden) {
    if (!isResumable()) {
      // With its final owner and no ACL, its final mode lets in only those who will be let in.
      boolean isOurs = stored.uid() == Host.uid() && stored.gid() == Host.gid();
      int mode =
          hidden && isOurs && stored.xattrs().isEmpty() ? (stored.mode() & 0777) | 0600 : 0600;
      return make(draft -> directory.createFile(draft, mode));
    }
    // After a restart of the machine, the draft's size no longer proves that its bytes are there.
    Bytes version =
        Bytes.utf8(volumeId + " " + stored.contentVersion() + " ").concat(Host.bootId());
    hasNote = true;
    if (isNoted(version)) {
      Optional<Descriptor> earlier = reopen();
      if (earlier.isPresent()) {
        return earlier.get();
      }
    }
    directory.unlink(note());
    Descriptor file = make(draft -> directory.createFile(draft, 0600));
    try {
      directory.createSymlink(note(), version);
    } catch (PosixException noLinksHere) {
      hasNote = false;
    }
    return file;
  }

  boolean isResumable() {
    return stored.size() > MIN_RESUMABLE_BYTES;
  }

  private boolean isNoted(Bytes version) {
    if (directory.stat(note()).filter(stat -> stat.type() == FileType.SYMLINK).isEmpty()) {
      return false;
    }
    try (Descriptor link = directory.openAttributes(note())) {
      return link.linkTarget().equals(version);
    }
  }

  private Optional<Descriptor> reopen() {
    if (directory.stat(name).filter(this::isOwnDraft).isEmpty()) {
      return Optional.empty();
    }
    Descriptor file = directory.openToWrite(name);
    if (isOwnDraft(file.stat())) {
      return Optional.of(file);
    }
    file.close();
    return Optional.empty();
  }

  private boolean isOwnDraft(LocalStat stat) {
    return stat.type() == FileType.REGULAR
        && stat.links() == 1
        && stat.uid() == Host.uid()
        && stat.mode() == 0600
        && stat.size() <= stored.size();
  }

  private Name note() {
    return new Name(name.bytes().concat(Bytes.utf8(".of")));
  }

  /** Fails unless the draft's name still leads to the file that was filled. */
  void requireOwn(LocalStat filled) {
    if (!directory.stat(name).map(LocalStat::identity).equals(Optional.of(filled.identity()))) {
      settled = true;
      throw new BerthException(
          Errno.ECANCELED, "another process is restoring it into the same place");
    }
  }

  /** Gives the draft its name. Whatever had the name is unlinked, never written through. */
  void publish(Name realName) {
    directory.rename(name, realName);
    settled = true;
    dropNote();
  }

  /** Leaves the draft for the next run, if it could continue it. */
  void keep() {
    settled = hasNote;
  }

  private void dropNote() {
    if (hasNote) {
      directory.unlink(note());
    }
  }

  @Override
  public void close() {
    if (!settled) {
      directory.unlink(name);
      dropNote();
    }
  }
}
