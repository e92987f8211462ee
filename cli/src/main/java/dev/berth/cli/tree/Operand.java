package dev.berth.cli.tree;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.cli.Converters;
import dev.berth.client.FileSystem;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import picocli.CommandLine.ITypeConverter;

/**
 * A path in the volume, with what its spelling adds.
 *
 * @param wantsDirectory it ends in a slash, {@code .} or {@code ..}
 * @param endsInDots its last name is {@code .} or {@code ..}
 */
record Operand(VolumePath path, boolean wantsDirectory, boolean endsInDots) {
  static final Operand ROOT = of(VolumePath.ROOT);

  /** The ways in which a path leads nowhere. */
  private static final Set<Errno> ABSENT = Set.of(Errno.ENOENT, Errno.ENOTDIR, Errno.ELOOP);

  static final class Converter implements ITypeConverter<Operand> {
    @Override
    public Operand convert(String text) {
      boolean dots = text.matches("(?s)(.*/)?\\.\\.?/*");
      return new Operand(Converters.volumePath(text), dots || text.endsWith("/"), dots);
    }
  }

  static Operand of(VolumePath path) {
    return new Operand(path, false, false);
  }

  /** Finds the entry. A symbolic link at the end is followed only to reach a wanted directory. */
  Node find(FileSystem fs) {
    return wantsDirectory ? follow(fs) : findLink(fs);
  }

  Node follow(FileSystem fs) {
    return checked(fs.resolve(path));
  }

  /** Finds the entry and never follows a link at the end, so {@code link/} is an error. */
  Node findLink(FileSystem fs) {
    return checked(fs.resolveLink(path));
  }

  Optional<Node> followIfPresent(FileSystem fs) {
    return ifPresent(() -> fs.resolve(path));
  }

  Optional<Node> findLinkIfPresent(FileSystem fs) {
    return ifPresent(() -> fs.resolveLink(path));
  }

  @Override
  public String toString() {
    return path.toString();
  }

  private Optional<Node> ifPresent(Supplier<Stat> resolve) {
    Stat stat;
    try {
      stat = resolve.get();
    } catch (BerthException e) {
      if (ABSENT.contains(e.errno())) {
        return Optional.empty();
      }
      throw e;
    }
    return Optional.of(checked(stat));
  }

  private Node checked(Stat stat) {
    if (wantsDirectory && !stat.isDirectory()) {
      throw new BerthException(Errno.ENOTDIR, "not a directory");
    }
    return new Node(path.toBytes(), stat, 0);
  }
}
