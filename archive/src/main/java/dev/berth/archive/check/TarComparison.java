package dev.berth.archive.check;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.run.Entry;
import dev.berth.archive.run.Listener;
import dev.berth.archive.run.Progress.Count;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.StoredTree;
import dev.berth.archive.run.TarSource;
import dev.berth.archive.run.Walk;
import dev.berth.archive.tar.Member;
import dev.berth.archive.tree.Cursor;
import dev.berth.archive.tree.Metadata;
import dev.berth.archive.tree.StoredData;
import dev.berth.archive.tree.TreePath;
import dev.berth.client.Stat;
import dev.berth.prt.scratch.Scratch;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** Compares the members of a tar stream with a stored tree. */
public final class TarComparison {
  private final Run run;
  private final TarSource source;
  private final Optional<StoredTree> stored;

  private TarComparison(Run run, TarSource source, Optional<StoredTree> stored) {
    this.run = run;
    this.source = source;
    this.stored = stored;
  }

  /** Names each entry that differs, or that only one side has. */
  public static void compare(Run run, StoredTree stored, TarSource source) {
    TarComparison comparison = new TarComparison(run, source, Optional.of(stored));
    Scratch.SpillMap verdicts = run.newMap(); // The last member of a name is the one that counts.
    source.forEach(
        (path, member) -> {
          for (TreePath at = path; !at.isTop(); at = at.parent()) {
            verdicts.getOrPut(at.toBytes(), Bytes.EMPTY);
          }
          verdicts.put(path.toBytes(), Bytes.utf8(comparison.difference(path, member).orElse("")));
          comparison.count(path, member);
        });
    for (Iterator<Bytes> paths = verdicts.keys(); paths.hasNext(); ) {
      Bytes path = paths.next();
      verdicts
          .get(path)
          .filter(verdict -> !verdict.isEmpty())
          .ifPresent(verdict -> run.problem(TreePath.parse(path), verdict.toString()));
    }

    Consumer<Entry> check =
        entry -> {
          if (verdicts.get(entry.path().toBytes()).isEmpty()) {
            throw new BerthException(Errno.ENOENT, TreeComparison.ONLY_STORED);
          }
        };
    Walk.serial(run, stored.visit(check, check));
  }

  /** Tells the listener which members archiving would store. */
  public static void plan(Run run, Optional<StoredTree> stored, TarSource source) {
    TarComparison comparison = new TarComparison(run, source, stored);
    source.forEach(
        (path, member) -> {
          if (comparison.difference(path, member).isEmpty()) {
            run.progress().add(Count.UNCHANGED, member.metadata().isDirectory() ? 0 : 1);
          } else if (!path.isTop()) {
            run.planned(Listener.Action.SEND, path);
            comparison.count(path, member);
          }
        });
  }

  private void count(TreePath path, Member member) {
    if (!member.metadata().isDirectory()) {
      run.progress().file(member.metadata().size());
    } else if (!path.isTop()) {
      run.progress().add(Count.DIRECTORIES, 1);
    }
  }

  private Optional<String> difference(TreePath path, Member member) {
    Optional<Stat> found = find(path);
    if (found.isEmpty()) {
      return Optional.of(TreeComparison.ONLY_SOURCE);
    }
    Stat copy = found.get();
    if (member.hardLinkTo().isPresent()) {
      Optional<Stat> other = find(TreePath.parse(member.hardLinkTo().get()));
      boolean linked = other.isPresent() && other.get().id().number() == copy.id().number();
      return FileComparison.describe(linked ? List.of() : List.of("hard links"));
    }
    Metadata wanted = member.metadata();
    List<String> differences = new ArrayList<>(wanted.differences(Metadata.of(copy)));
    if (FileComparison.areComparable(wanted, copy)) {
      try (Cursor bytes = run.unmetered(new StoredData(stored.orElseThrow().fs().content(copy)))) {
        if (!source.data().skipWhileEqual(bytes)) {
          differences.add("content");
        }
      }
    }
    return FileComparison.describe(differences);
  }

  private Optional<Stat> find(TreePath path) {
    return stored.flatMap(tree -> TarSource.find(tree.fs(), tree.top(), path));
  }
}
