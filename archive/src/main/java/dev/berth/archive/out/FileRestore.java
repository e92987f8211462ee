package dev.berth.archive.out;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.posix.Descriptor;
import dev.berth.archive.posix.FileData;
import dev.berth.archive.posix.Host;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.posix.LocalStat;
import dev.berth.archive.posix.PosixException;
import dev.berth.archive.run.InodeLocks;
import dev.berth.archive.run.Labels;
import dev.berth.archive.run.Progress.Count;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.SourceFile;
import dev.berth.archive.tree.Cursor;
import dev.berth.archive.tree.Metadata;
import dev.berth.archive.tree.StoredData;
import dev.berth.archive.tree.TreePath;
import dev.berth.archive.tree.Window;
import dev.berth.client.FileSystem;
import dev.berth.client.FileType;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import dev.berth.prt.scratch.Scratch;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Restores one stored file that is no directory, under each of its names. Thread-safe. */
final class FileRestore {
  private final Run run;
  private final FileSystem fs;
  private final String volumeId;
  private final LocalDirectory top;
  private final LocalAttributes attributes;
  private final InodeLocks locks = new InodeLocks();

  /** For each stored file with several names, the path where it was restored first. */
  private final Scratch.SpillMap firstPaths;

  /**
   * A directory to restore into.
   *
   * @param fresh whether this run made it, so that nothing is in the way
   * @param inherits whether new files in it get an ACL
   */
  record Place(LocalDirectory directory, boolean fresh, boolean inherits, String draftTag) {
    Place(LocalDirectory directory, boolean fresh, boolean inherits) {
      this(directory, fresh, inherits, "");
    }

    Place tagged(String tag) {
      return new Place(directory, fresh, inherits, tag);
    }

    Optional<LocalStat> existing(Name name) {
      return fresh ? Optional.empty() : directory.stat(name);
    }
  }

  FileRestore(Run run, FileSystem fs, String volumeId, LocalDirectory top) {
    this.run = run;
    this.fs = fs;
    this.volumeId = volumeId;
    this.top = top;
    attributes = new LocalAttributes(run);
    firstPaths = run.newMap();
  }

  void restore(Place place, TreePath path, Stat stored) {
    if (stored.links() == 1) {
      copy(place, path, stored);
      return;
    }
    Bytes key = Bytes.utf8(Long.toString(stored.id().number()));
    locks.holding(
        key,
        () -> {
          Optional<Bytes> first = firstPaths.get(key);
          if (first.isEmpty() || !link(place, path, stored, TreePath.parse(first.get()))) {
            copy(place, path, stored);
            firstPaths.put(key, path.toBytes());
          }
        });
  }

  private boolean link(Place place, TreePath path, Stat stored, TreePath first) {
    LocalDirectory directory = place.directory();
    try (Draft draft = new Draft(directory, stored, place.draftTag())) {
      LocalStat linked =
          draft.make(
              name -> {
                top.link(first.names(), directory, name);
                return SourceFile.stat(directory, name);
              });
      if (place
          .existing(path.name())
          .filter(was -> was.identity().equals(linked.identity()))
          .isPresent()) {
        run.progress().add(Count.UNCHANGED, 1);
      } else {
        draft.publish(path.name());
        run.progress().file(0);
      }
      run.progress().add(Count.BYTES_COVERED, Metadata.of(stored).size());
      return true;
    } catch (PosixException e) {
      run.problem(path, "it is a copy instead of a link: " + e.getMessage());
      return false;
    }
  }

  private void copy(Place place, TreePath path, Stat stored) {
    Metadata wanted = Metadata.of(stored);
    LocalDirectory directory = place.directory();
    Optional<LocalStat> existing = place.existing(path.name());
    if (existing.filter(LocalStat::isDirectory).isPresent()) {
      throw new BerthException(
          Errno.EISDIR, "the target has a directory of this name; move it away");
    }
    if (existing.isPresent() && isInPlace(run, directory, path.name(), existing.get(), stored)) {
      run.progress().skipped(wanted.size());
      return;
    }
    try (Draft draft = new Draft(directory, stored, place.draftTag())) {
      try (Descriptor file =
          wanted.isRegular()
              ? draft.openFile(volumeId, place.fresh())
              : makeOther(draft, directory, wanted)) {
        if (wanted.isRegular()) {
          fill(draft, file, stored);
        }
        LocalStat made = file.stat();
        attributes.applyToNew(path, file, made, wanted, place.inherits());
        draft.requireOwn(made);
      }
      draft.publish(path.name());
    }
    run.progress().file(wanted.size());
  }

  private static Descriptor makeOther(Draft draft, LocalDirectory directory, Metadata wanted) {
    Descriptor made =
        draft.make(
            name -> {
              if (wanted.type() == FileType.SYMLINK) {
                directory.createSymlink(name, wanted.target());
              } else {
                directory.createSpecial(name, wanted.type(), wanted.device());
              }
              return directory.openAttributes(name);
            });
    LocalStat stat = made.stat();
    if (stat.type() != wanted.type() || stat.links() != 1) {
      made.close();
      throw new BerthException(Errno.ECANCELED, "another process replaced it as it was made");
    }
    return made;
  }

  private void fill(Draft draft, Descriptor file, Stat stored) {
    FileData data = file.data();
    try (Cursor source = run.metered(new StoredData(fs.content(stored)))) {
      if (draft.isResumable()) {
        source.jumpTo(file.stat().size());
      }
      while (source.hasRun()) {
        source.copyRun(
            data::write,
            hole -> {
              if (source.position() + hole == source.size()) {
                data.truncate(source.size());
              }
            });
      }
    } catch (BerthException | Window.Abandoned e) {
      if (!(e instanceof BerthException failure && failure.errno() == Errno.EBADMSG)) {
        draft.keep();
      }
      throw e;
    }
  }

  /**
   * Says whether a local file needs no restoring. Its size and time do not prove that, so it is
   * read and held against the checksum that archiving noted.
   */
  static boolean isInPlace(
      Run run, LocalDirectory directory, Name name, LocalStat local, Stat stored) {
    if (local.type() != stored.type()
        || local.size() != stored.size()
        || local.links() > stored.links()
        || !local.modified().equals(stored.modified())) {
      return false;
    }
    try (SourceFile file = SourceFile.open(directory, name, local)) {
      List<String> differences = new ArrayList<>(file.metadata().differences(Metadata.of(stored)));
      if (Host.uid() != 0 && local.uid() == Host.uid()) {
        differences.removeAll(
            List.of("owner", "group")); // Restoring it again would not mend these.
      }
      if (!differences.isEmpty() || local.type() != FileType.REGULAR || local.size() == 0) {
        return differences.isEmpty();
      }
      Optional<String> checksum = Labels.checksum(stored);
      if (checksum.isEmpty()) {
        return false;
      }
      Cursor bytes = run.unmetered(file.data());
      bytes.readRest();
      return bytes.checksum().equals(checksum);
    } catch (PosixException | SourceFile.Changed unreadable) {
      return false;
    }
  }
}
