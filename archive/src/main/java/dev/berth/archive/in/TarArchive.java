package dev.berth.archive.in;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.run.Labels;
import dev.berth.archive.run.Progress.Count;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.TarSource;
import dev.berth.archive.tar.Member;
import dev.berth.archive.tree.Cursor;
import dev.berth.archive.tree.Metadata;
import dev.berth.archive.tree.TreePath;
import dev.berth.client.Attributes;
import dev.berth.client.Expect;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Unpacks a tar stream into the volume. Members may come in any order, and the last of a name wins.
 * Each step of a member's path is a name in a real directory, so no member can land outside the
 * target.
 */
public final class TarArchive {
  private static final int READ = 4;

  private final Run run;
  private final FileSystem fs;
  private final TarSource source;
  private final Checkpoints checkpoints;
  private final Recipient recipient;

  /** The directories on the path of the latest member, from the top down. */
  private final List<Open> open = new ArrayList<>();

  /** The names that a worker or a follow-up has yet to finish with. */
  private final Set<Place> pending = new HashSet<>();

  private record Place(long directory, Name name) {
    static Place of(TargetDirectory directory, TreePath path) {
      return new Place(directory.before().id().number(), path.name());
    }
  }

  private record Open(TreePath path, TargetDirectory directory, Metadata wanted) {
    /** A directory that the stream does not list here stays as it is. */
    Open(TreePath path, TargetDirectory directory) {
      this(path, directory, Metadata.of(directory.before()));
    }
  }

  private TarArchive(
      Run run, TarSource source, FileSystem fs, Checkpoints checkpoints, Recipient recipient) {
    this.run = run;
    this.fs = fs;
    this.source = source;
    this.checkpoints = checkpoints;
    this.recipient = recipient;
  }

  public static void archive(Run run, TarSource source, FileSystem fs, VolumePath target) {
    new TarArchive(run, source, fs, new Checkpoints(run, fs, target), Recipient.operator())
        .fill(TargetDirectory.top(fs, target));
  }

  /** Unpacks into a directory that exists, through the recipient's own view. */
  public static void unpack(
      Run run, TarSource source, FileSystem fs, Stat directory, Recipient recipient) {
    new TarArchive(run, source, fs, Checkpoints.none(run, fs), recipient)
        .fill(TargetDirectory.existing(fs, directory));
  }

  private void fill(TargetDirectory top) {
    open.add(new Open(TreePath.TOP, top));
    try {
      source.forEach(this::add);
    } finally {
      // Even if the stream is cut short, the members that came whole are stored.
      leaveTo(0);
      run.window().drain();
    }
    checkpoints.cleanUp();
  }

  private void add(TreePath path, Member member) {
    member.flaw().ifPresent(flaw -> run.problem(path, flaw));
    Metadata wanted = member.metadata();
    if (wanted.isDirectory()) {
      addDirectory(path, wanted);
      return;
    }
    TargetDirectory parent = enter(path.parent());
    Place place = Place.of(parent, path);
    await(place);
    if (member.hardLinkTo().isPresent()) {
      addLink(path, parent, member.hardLinkTo().get());
    } else if (wanted.size() > Cursor.RUN_BYTES) {
      addFile(path, parent, wanted, source.data());
    } else {
      Cursor data = source.detachedData();
      pending.add(place);
      run.window().submit(() -> run.attempt(path, () -> addFile(path, parent, wanted, data)));
      run.window().afterwards(() -> pending.remove(place));
    }
  }

  private void addDirectory(TreePath path, Metadata wanted) {
    if (sharedDepth(path) == path.depth()) {
      open.set(path.depth(), listed(path, open.get(path.depth()).directory(), wanted));
    } else {
      TargetDirectory parent = enter(path.parent());
      await(Place.of(parent, path));
      Name name = path.name();
      Attributes first = recipient.newDirectory(wanted);
      open.add(listed(path, parent.subdirectory(name, parent.earlier(name), first), wanted));
    }
    run.progress().add(Count.DIRECTORIES, path.isTop() ? 0 : 1);
  }

  private Open listed(TreePath path, TargetDirectory directory, Metadata member) {
    return new Open(path, directory, recipient.finishedDirectory(member, directory.before()));
  }

  private void addFile(TreePath path, TargetDirectory parent, Metadata wanted, Cursor data) {
    Attributes attributes = recipient.newFile(wanted);
    Optional<Stat> earlier = parent.earlier(path.name());
    Optional<Stat> similar =
        earlier.filter(was -> was.allows(READ) && Metadata.of(was).resembles(wanted));
    Checkpoints.Trail trail = checkpoints.trail(path, wanted.size(), Optional::empty);
    Upload upload =
        wanted.isRegular() ? Upload.of(run, fs, data, similar, trail) : Upload.of(wanted, earlier);
    if (upload.sameAsBefore() && Metadata.of(earlier.orElseThrow()).matches(wanted)) {
      run.progress().add(Count.UNCHANGED, 1);
    } else {
      earlier.filter(was -> !upload.sameAsBefore()).ifPresent(Pruner::requireOtherCopy);
      parent.create(
          path.name(),
          upload.file(),
          Labels.withChecksum(attributes, upload.checksum()),
          Expect.ANY);
      run.progress().file(upload.sameAsBefore() ? 0 : wanted.size());
    }
    checkpoints.finish(path, wanted.size());
  }

  private void addLink(TreePath path, TargetDirectory parent, Bytes earlierName) {
    TreePath earlier = TreePath.parse(earlierName);
    if (!earlier.isTop()
        && pending.stream().anyMatch(place -> place.name().equals(earlier.name()))) {
      run.window().drain();
    }
    Stat file =
        TarSource.find(fs, open.get(0).directory().before(), earlier)
            .filter(found -> !found.isDirectory() && !run.hadProblem(earlier))
            .filter(found -> run.selection().coversAlone(earlier, false))
            .orElseThrow(
                () ->
                    new BerthException(
                        Errno.ENOENT,
                        "it is a hard link to '" + earlierName + "', which was not archived"));
    if (parent
        .lookup(path.name())
        .filter(was -> was.id().number() == file.id().number())
        .isPresent()) {
      run.progress().add(Count.UNCHANGED, 1);
    } else {
      parent.lookup(path.name()).ifPresent(Pruner::requireOtherCopy);
      parent.link(path.name(), file.id(), Expect.ANY);
      run.progress().file(0);
    }
  }

  /** Makes a directory the innermost open one. */
  private TargetDirectory enter(TreePath directory) {
    leaveTo(sharedDepth(directory) + 1);
    for (Name name : directory.names().subList(open.size() - 1, directory.depth())) {
      Open parent = open.get(open.size() - 1);
      TreePath path = parent.path().resolve(name);
      await(Place.of(parent.directory(), path));
      open.add(new Open(path, parent.directory().impliedSubdirectory(name, recipient.unlisted())));
    }
    return open.get(open.size() - 1).directory();
  }

  /** Returns how many of a path's first names are open directories. */
  private int sharedDepth(TreePath path) {
    List<Name> names = path.names();
    int depth = 0;
    while (depth < names.size()
        && depth + 1 < open.size()
        && open.get(depth + 1).path().name().equals(names.get(depth))) {
      depth++;
    }
    return depth;
  }

  /** Finishes the innermost directories until only so many are open. */
  private void leaveTo(int count) {
    while (open.size() > count) {
      Open left = open.remove(open.size() - 1);
      if (recipient.owns(left.directory().before())) {
        run.window()
            .promptly(() -> run.attempt(left.path(), () -> left.directory().finish(left.wanted())));
      }
      if (!open.isEmpty()) {
        Place place = Place.of(open.get(open.size() - 1).directory(), left.path());
        pending.add(place);
        run.window().afterwards(() -> pending.remove(place));
      }
    }
  }

  private void await(Place place) {
    if (pending.contains(place)) {
      run.window().drain();
    }
  }
}
