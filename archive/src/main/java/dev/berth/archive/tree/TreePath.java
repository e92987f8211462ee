package dev.berth.archive.tree;

import static java.util.Objects.requireNonNull;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Name;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A path from the top of the tree that is being moved. It shares its parent, so it has no length
 * limit and a deep walk holds each name once. Immutable.
 */
public final class TreePath {
  public static final TreePath TOP = new TreePath(null, null, 0);

  private static final Bytes DOT = Bytes.utf8(".");

  private final @Nullable TreePath parent;
  private final @Nullable Name name;
  private final int depth;

  private TreePath(@Nullable TreePath parent, @Nullable Name name, int depth) {
    this.parent = parent;
    this.name = name;
    this.depth = depth;
  }

  /**
   * Parses a path that nobody has vouched for. Empty and {@code .} segments are dropped, and so a
   * leading slash. A {@code ..} or anything else that is no name fails.
   */
  public static TreePath parse(Bytes text) {
    TreePath path = TOP;
    for (Bytes segment : text.split('/')) {
      if (segment.equals(DOT.concat(DOT))) {
        throw new BerthException(Errno.EINVAL, "a path with '..' could lead out of the tree");
      }
      if (!segment.isEmpty() && !segment.equals(DOT)) {
        path = path.resolve(new Name(segment));
      }
    }
    return path;
  }

  public TreePath resolve(Name child) {
    return new TreePath(this, child, depth + 1);
  }

  public boolean isTop() {
    return depth == 0;
  }

  public int depth() {
    return depth;
  }

  public TreePath parent() {
    return requireNonNull(parent, "the top has no parent");
  }

  public Name name() {
    return requireNonNull(name, "the top has no name");
  }

  public List<Name> names() {
    Name[] names = new Name[depth];
    for (TreePath at = this; !at.isTop(); at = at.parent()) {
      names[at.depth - 1] = at.name();
    }
    return Arrays.asList(names);
  }

  /** Returns the names joined by slashes; nothing for the top. */
  public Bytes toBytes() {
    return under(Bytes.EMPTY);
  }

  /** Returns the whole path, given the top's. */
  public Bytes under(Bytes top) {
    ByteArrayOutputStream text = new ByteArrayOutputStream();
    text.writeBytes(top.toArray());
    boolean separate = !top.isEmpty() && top.at(top.length() - 1) != '/';
    for (Name each : names()) {
      if (separate) {
        text.write('/');
      }
      text.writeBytes(each.bytes().toArray());
      separate = true;
    }
    return Bytes.of(text.toByteArray());
  }
}
