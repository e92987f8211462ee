package dev.berth.maintenance;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Credentials;
import dev.berth.client.FileType;
import dev.berth.client.Stat;
import dev.berth.client.Volume;
import dev.berth.client.VolumePath;
import dev.berth.maintenance.compare.Contents;
import dev.berth.maintenance.compare.Metadata;
import dev.berth.maintenance.compare.Pair;
import dev.berth.maintenance.compare.PairWalk;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * One path at which two trees differ. A rename is a removal and an addition, and so is a change
 * between a file and a directory.
 *
 * @param path from the tops of the trees, with a leading slash
 * @param type what the path is afterwards, or what it was if it has been removed
 */
public record Difference(Kind kind, Bytes path, FileType type) {
  /** How a path differs. */
  public enum Kind {
    ADDED,
    REMOVED,
    /** In its bytes, link target, device number or type. */
    MODIFIED,
    /** Only in its mode, owner, extended attributes or, unless it is a directory, time. */
    ATTRIBUTES
  }

  /** A directory of a snapshot, a job or the live tree. */
  public record Side(Volume tree, VolumePath directory) {
    Stat resolve() {
      try {
        Stat found = tree.fileSystem(Credentials.ROOT).resolve(directory);
        if (!found.isDirectory()) {
          throw new BerthException(Errno.ENOTDIR, "it is not a directory");
        }
        return found;
      } catch (BerthException e) {
        throw e.about(directory);
      }
    }
  }

  /**
   * Gives out the differences in the order of a listing, in bounded memory. Data is read only to
   * compare two files of one size of which neither came from the other. A tree that is changing is
   * seen as a walk finds it, not at one moment.
   */
  public static void between(Side before, Side after, Consumer<Difference> out) {
    PairWalk walk =
        new PairWalk(
            before.tree().fileSystem(Credentials.ROOT), after.tree().fileSystem(Credentials.ROOT));
    Contents contents = new Contents(walk.left());
    PairWalk.Visitor visitor =
        new PairWalk.Visitor() {
          @Override
          public Optional<PairWalk.Visitor> visit(Pair pair) {
            kindOf(pair, contents)
                .ifPresent(
                    kind -> out.accept(new Difference(kind, pair.path(), pair.either().type())));
            return pair.isDirectory() ? Optional.of(this) : Optional.empty();
          }
        };
    Pair tops = PairWalk.tops(before.resolve(), after.resolve());
    walk.below(tops, visitor.visit(tops).orElseThrow());
  }

  private static Optional<Kind> kindOf(Pair pair, Contents contents) {
    if (pair.left().isEmpty() || pair.right().isEmpty()) {
      return Optional.of(pair.left().isEmpty() ? Kind.ADDED : Kind.REMOVED);
    }
    Stat before = pair.left().get();
    Stat after = pair.right().get();
    if (!pair.isDirectory() && !contents.areEqual(before, after)) {
      return Optional.of(Kind.MODIFIED);
    }
    boolean same =
        Metadata.of(before).protection().equals(Metadata.of(after).protection())
            && before.xattrs().equals(after.xattrs())
            && (pair.isDirectory() || before.modified().equals(after.modified()));
    return same ? Optional.empty() : Optional.of(Kind.ATTRIBUTES);
  }
}
