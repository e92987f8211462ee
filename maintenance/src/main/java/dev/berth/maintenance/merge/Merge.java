package dev.berth.maintenance.merge;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.Credentials;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import dev.berth.client.Volume;
import dev.berth.client.VolumePath;
import dev.berth.client.inode.Permissions;
import dev.berth.client.node.Backstage;
import dev.berth.client.node.Cut;
import dev.berth.client.node.StoredTree;
import dev.berth.maintenance.Jobs;
import dev.berth.maintenance.compare.Contents;
import dev.berth.maintenance.compare.LinkMap;
import dev.berth.maintenance.compare.Metadata;
import dev.berth.maintenance.compare.Pair;
import dev.berth.maintenance.compare.PairWalk;
import dev.berth.maintenance.registry.Registration;
import dev.berth.prt.scratch.Scratch;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * One merge, and what its three passes share. In their pairs the job's input is on the left and the
 * job on the right. All is compared as the superuser sees it, and changed as the user.
 */
public final class Merge {
  private static final long SCRATCH_BYTES = 32 << 20;

  /** A job at a cut, and its input. */
  public record Source(Registration job, Cut cut, Volume input) {}

  /** Where it is to go, as whom, and who hears of what does not. */
  public record Order(
      Volume tree, VolumePath directory, Credentials user, Consumer<Jobs.Conflict> conflicts) {}

  final FileSystem fs;
  final PairWalk walk;
  final Contents contents;
  final Signature signature;
  final Footprint footprint;
  final LinkMap links;
  final LinkMap linksAside;
  final Tally tally;

  private final Scratch.SpillMap leftOut;
  private final Credentials user;
  private final FileSystem asRoot;
  private final FileSystem jobAsUser;

  private Merge(Source source, Order order, Scratch scratch) {
    Volume target = order.tree();
    StoredTree stored = source.cut().tree(source.job().branch());
    Volume job = source.cut().open(stored);
    this.user = order.user();
    this.fs = target.fileSystem(user);
    this.asRoot = target.fileSystem(Credentials.ROOT);
    this.jobAsUser = job.fileSystem(user);
    this.walk =
        new PairWalk(source.input().fileSystem(Credentials.ROOT), job.fileSystem(Credentials.ROOT));
    this.contents = new Contents(asRoot);
    this.signature = new Signature(source.job());
    this.footprint = new Footprint(Backstage.of(target), stored, scratch);
    this.links = new LinkMap(scratch.newMap());
    this.linksAside = new LinkMap(scratch.newMap());
    this.leftOut = scratch.newMap();
    this.tally = new Tally(fs, order.conflicts());
  }

  /** Merges into a directory, which is made if it is missing. All is durable when it returns. */
  public static Jobs.Merged run(Source source, Order order) {
    try (Scratch scratch = new Scratch(SCRATCH_BYTES)) {
      return new Merge(source, order, scratch).into(order.directory());
    }
  }

  private Jobs.Merged into(VolumePath path) {
    Pair tops = walk.roots();
    // The root of a job that started from nothing stands for no directory, and has nothing to say.
    boolean hasInput = !signature.job().lineage().parents().isEmpty();
    FileId id = directory(path);
    Place place = new Place(id, path.toBytes(), hasInput && id.equals(walk.left().root()));
    Target top =
        new Target(this, hasInput ? tops : PairWalk.tops(tops.either(), tops.either()), place);
    if (footprint.hasHardLinks()) {
      walk.below(tops, new OldLinks(this, top));
    }
    if (!top.isClosedByJob()) {
      top.mergeAttributes();
    }
    walk.below(tops, new Additions(this, top));
    tally.commit();
    walk.below(tops, new Removals(this, top));
    return tally.commit();
  }

  /** Fails unless the user may search the directory. */
  Optional<Stat> lookup(Place place, Name name) {
    return fs.lookup(place.id(), name).map(found -> isExempt() ? found : stat(found.id()));
  }

  Stat stat(FileId live) {
    return asRoot.stat(live);
  }

  /** Returns whether the target's file is the input's or an earlier merge's, and so may go. */
  boolean isUntouched(Stat live, Pair pair) {
    return signature.isOwn(live, pair)
        || pair.left()
            .filter(input -> input.mode() == live.mode() && input.xattrs().equals(live.xattrs()))
            .filter(input -> contents.areEqual(input, live))
            .isPresent();
  }

  Metadata allowed(Stat file) {
    return Metadata.of(file).allowedTo(user);
  }

  /** A copy belongs to the user, so it must not show what the job's tree would not. */
  void requireReadable(Stat file) {
    int rights = Permissions.READ | (file.isDirectory() ? Permissions.SEARCH : 0);
    if (!owns(file) && !jobAsUser.stat(file.id()).allows(rights)) {
      throw new BerthException(Errno.EACCES, "permission to read it in the job is denied");
    }
  }

  boolean owns(Stat file) {
    return isExempt() || file.uid() == user.uid();
  }

  boolean isExempt() {
    return Permissions.isExempt(user);
  }

  /** Notes that a file of the job has not reached its path. */
  void leftOut(Stat file) {
    leftOut.put(LinkMap.key(file.id()), Bytes.EMPTY);
  }

  boolean isLeftOut(Stat file) {
    return leftOut.get(LinkMap.key(file.id())).isPresent();
  }

  void report(Bytes path, Optional<Clash> clash) {
    clash.ifPresent(it -> tally.conflict(path, it.reason(), Optional.empty()));
  }

  private FileId directory(VolumePath path) {
    try {
      return fs.mkdirs(path, Attributes.NONE).id();
    } catch (BerthException e) {
      throw e.about(path);
    }
  }
}
