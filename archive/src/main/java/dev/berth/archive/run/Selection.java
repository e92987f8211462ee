package dev.berth.archive.run;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.tree.TreePath;
import dev.berth.client.VolumePath;
import dev.berth.prt.scratch.Scratch;
import dev.berth.prt.scratch.Scratch.SpillMap;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * Which entries a run covers: those on the list, if there is one, and not excluded. Thread-safe.
 */
public final class Selection {
  private static final Bytes ON_THE_WAY = Bytes.utf8("w");
  private static final Bytes LISTED = Bytes.utf8("l");

  private final List<Glob> excludes;
  private final Optional<Iterable<Bytes>> only;
  private final SpillMap listed;
  private final SpillMap met;

  // A walk asks about a directory's entries one after another.
  private TreePath lastParent = TreePath.TOP;
  private boolean lastParentIsListed;
  private boolean topIsListed;

  Selection(Settings settings, Scratch scratch) {
    excludes = settings.excludes().stream().map(Glob::new).toList();
    only = settings.only();
    listed = scratch.newMap();
    met = scratch.newMap();
  }

  /** Reads the list. Its paths are relative to the top, or absolute and below it. */
  synchronized void load(Bytes top) {
    for (Bytes line : only.orElse(List.of())) {
      TreePath path = parse(line, top);
      topIsListed |= path.isTop();
      listed.put(path.toBytes(), LISTED);
      while (!path.isTop()) {
        path = path.parent();
        listed.getOrPut(path.toBytes(), ON_THE_WAY);
      }
    }
    lastParentIsListed = topIsListed;
  }

  private static TreePath parse(Bytes line, Bytes top) {
    try {
      TreePath path = TreePath.parse(line);
      if (!line.startsWith(Bytes.utf8("/"))) {
        return path;
      }
      Bytes prefix = VolumePath.of(top).toBytes();
      Bytes rest = path.under(Bytes.utf8("/"));
      boolean below =
          prefix.length() == 1
              || rest.equals(prefix)
              || rest.startsWith(prefix.concat(Bytes.utf8("/")));
      if (!top.startsWith(Bytes.utf8("/")) || !below) {
        throw new BerthException(Errno.EINVAL, "give it relative to " + top);
      }
      return TreePath.parse(rest.slice(prefix.length(), rest.length()));
    } catch (BerthException e) {
      throw e.about("the list holds " + line);
    }
  }

  public boolean isEverything() {
    return excludes.isEmpty() && only.isEmpty();
  }

  /** Decides on an entry of a directory that is covered. */
  public boolean covers(TreePath path, boolean isDirectory) {
    return (only.isEmpty() || isOnList(path)) && !isExcluded(path, isDirectory);
  }

  /** Decides on an entry that no walk has led to, such as a tar member. */
  public boolean coversAlone(TreePath path, boolean isDirectory) {
    if (isEverything()) {
      return true;
    }
    for (TreePath at = path; !at.isTop(); at = at.parent()) {
      if (!covers(at, isDirectory || at.depth() < path.depth())) {
        return false;
      }
    }
    return true;
  }

  private boolean isExcluded(TreePath path, boolean isDirectory) {
    for (Glob glob : excludes) {
      if (glob.matches(path, isDirectory)) {
        return true;
      }
    }
    return false;
  }

  @SuppressWarnings("ReferenceEquality") // Siblings share their parent's very object.
  private synchronized boolean isOnList(TreePath path) {
    Bytes key = path.toBytes();
    if (listed.get(key).isPresent()) {
      met.put(key, Bytes.EMPTY);
      return true;
    }
    if (path.parent() != lastParent) {
      lastParent = path.parent();
      lastParentIsListed = topIsListed;
      for (TreePath at = lastParent; !at.isTop() && !lastParentIsListed; at = at.parent()) {
        lastParentIsListed = listed.get(at.toBytes()).equals(Optional.of(LISTED));
      }
    }
    return lastParentIsListed;
  }

  /** Gives each listed path that nobody has asked about, unless it is in an excluded directory. */
  void forEachUnmet(Consumer<TreePath> each) {
    for (Iterator<Bytes> keys = listed.keys(); keys.hasNext(); ) {
      Bytes key = keys.next();
      if (!key.isEmpty() && met.get(key).isEmpty() && listed.get(key).equals(Optional.of(LISTED))) {
        TreePath path = TreePath.parse(key);
        if (coversAlone(path, false)) {
          each.accept(path);
        }
      }
    }
  }
}
