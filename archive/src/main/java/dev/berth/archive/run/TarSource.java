package dev.berth.archive.run;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.posix.Descriptor;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.posix.LocalStat;
import dev.berth.archive.run.Progress.Count;
import dev.berth.archive.tar.Member;
import dev.berth.archive.tar.TarReader;
import dev.berth.archive.tree.Cursor;
import dev.berth.archive.tree.TreePath;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** A tar stream as the source of a run: its members that are safe and covered, with their paths. */
public final class TarSource {
  private final Run run;
  private final TarReader reader;

  /** Fails at once if the stream is no tar. It is not closed. */
  public TarSource(Run run, Bytes name, InputStream in) {
    this.run = run;
    try {
      reader = new TarReader(counted(in, run.progress()));
    } catch (BerthException e) {
      throw e.about(name);
    }
  }

  /** Only the stream's own length can be known beforehand, so progress is measured in that. */
  private static InputStream counted(InputStream in, Progress progress) {
    return new FilterInputStream(in) {
      @Override
      public int read(byte[] bytes, int offset, int length) throws IOException {
        int count = in.read(bytes, offset, length);
        progress.add(Count.BYTES_COVERED, Math.max(0, count));
        return count;
      }

      @Override
      public void close() {}
    };
  }

  /** Gives each member as one {@linkplain Run#attempt attempt}. */
  public void forEach(BiConsumer<TreePath, Member> each) {
    try (reader) {
      for (var next = reader.next(); next.isPresent(); next = reader.next()) {
        Member member = next.get();
        pathOf(member)
            .filter(path -> run.selection().coversAlone(path, member.metadata().isDirectory()))
            .ifPresent(path -> run.attempt(path, () -> each.accept(path, member)));
      }
    }
    run.nameUnmet();
  }

  private Optional<TreePath> pathOf(Member member) {
    try {
      TreePath path = TreePath.parse(member.name());
      if (path.isTop() && !member.metadata().isDirectory()) {
        throw new BerthException(Errno.EINVAL, "a member that is no directory needs a name");
      }
      if (member.name().startsWith(Bytes.utf8("/"))) {
        run.notice("the leading '/' is dropped from member names");
      }
      return Optional.of(path);
    } catch (BerthException e) {
      run.problem(member.name(), e);
      return Optional.empty();
    }
  }

  /** Returns the current member's bytes, to be read before the next member is asked for. */
  public Cursor data() {
    return run.throttled(reader.data());
  }

  /** Returns the current member's bytes from a copy in memory. */
  public Cursor detachedData() {
    return run.throttled(reader.detachedData());
  }

  /** Finds a path below a directory without following any link, so that it cannot lead out. */
  public static Optional<Stat> find(FileSystem fs, Stat top, TreePath path) {
    Optional<Stat> found = Optional.of(top);
    for (Name name : path.names()) {
      found = found.filter(Stat::isDirectory).flatMap(directory -> fs.lookup(directory.id(), name));
    }
    return found;
  }

  /** Opens a local path as a tar source if it is no directory, and gives it to one of the two. */
  public static void open(
      Run run, Bytes path, Consumer<LocalDirectory> onDirectory, Consumer<TarSource> onTar) {
    Optional<LocalStat> stat = Descriptor.stat(path);
    if (stat.isEmpty() || stat.get().isDirectory()) {
      try (LocalDirectory directory = LocalDirectory.open(path)) {
        run.store().requireOutside(path);
        onDirectory.accept(directory);
      }
    } else {
      try (Descriptor file = Descriptor.open(path)) {
        run.progress().add(Count.BYTES_EXPECTED, stat.get().size());
        onTar.accept(new TarSource(run, path, file.data().input()));
      }
    }
  }
}
