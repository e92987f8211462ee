package dev.berth.maintenance.image;

import dev.berth.client.Attributes;
import dev.berth.client.Credentials;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import dev.berth.client.Volume;
import dev.berth.client.inode.InodeId;
import dev.berth.client.leader.StoredDirectory;
import dev.berth.client.node.Backstage;
import dev.berth.client.node.Cut;
import dev.berth.client.protocol.Branch;
import dev.berth.client.protocol.Request;
import dev.berth.maintenance.compare.Contents;
import dev.berth.maintenance.compare.LinkMap;
import dev.berth.maintenance.compare.Metadata;
import dev.berth.maintenance.compare.Pair;
import dev.berth.maintenance.compare.PairWalk;
import dev.berth.metatable.Row;
import dev.berth.prt.scratch.Scratch;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;

/**
 * Lays one snapshot under another, by path. The upper hides each name that it has or has removed,
 * except that directories which both have are joined. The work is done in a job that has no name,
 * so if it is cut off it leaves only garbage.
 */
public final class Union {
  private static final long SCRATCH_BYTES = 32 << 20;
  private static final int ROWS_IN_REQUEST = 1000;
  private static final int REQUESTS_AT_ONCE = 64;

  private final Backstage backstage;
  private final Branch upper;
  private final Branch lower;
  private final Volume draft;
  private final FileSystem fs;
  private final LinkMap links;
  private final Window<Void> mending;

  private Union(Backstage backstage, Branch upper, Branch lower, Volume draft, Scratch scratch) {
    this.backstage = backstage;
    this.upper = upper;
    this.lower = lower;
    this.draft = draft;
    this.fs = draft.fileSystem(Credentials.ROOT);
    this.links = new LinkMap(scratch.newMap());
    this.mending = new Window<>(backstage.scheduler(), REQUESTS_AT_ONCE, done -> {});
  }

  /** Returns the union. The caller keeps both from the collector, and holds what is written. */
  public static Branch of(Backstage backstage, Branch upper, Volume lower) {
    Branch job =
        new Branch(
            Optional.of(backstage.incarnation().nextObjectId()), upper.root(), upper.catalog());
    // Nothing is shared out of these two, so nobody asks whether they are registered.
    try (Volume above = backstage.open(upper, () -> false);
        Volume draft = backstage.open(job, () -> false);
        Scratch scratch = new Scratch(SCRATCH_BYTES)) {
      new Union(backstage, upper, Backstage.of(lower).branch(), draft, scratch)
          .lay(
              new PairWalk(above.fileSystem(Credentials.ROOT), lower.fileSystem(Credentials.ROOT)));
      draft.sync();
      try (Cut cut = backstage.cut(false)) {
        return ChangeSet.publish(backstage, cut.tree(job));
      }
    }
  }

  private void lay(PairWalk walk) {
    Pair tops = walk.roots();
    walk.below(tops, new Into(tops, fs.root()));
    mending.drain();
  }

  private void copy(Stat file, FileId directory, Name name) {
    Optional<FileId> earlier = links.recall(file);
    if (earlier.isPresent()) {
      fs.link(earlier.get(), directory, name, Expect.ABSENT);
    } else {
      Attributes attributes = Contents.markCopy(Metadata.of(file).toAttributes(), file);
      Stat copy =
          fs.create(directory, name, new Contents(fs).share(file), attributes, Expect.ABSENT);
      links.remember(file, copy.id());
    }
  }

  /** What the lower has removed must stay hidden in whatever is laid under the union. */
  private void carryDeletions(StoredDirectory from, FileId to) {
    Iterator<Name> names = from.deletions().iterator();
    while (names.hasNext()) {
      List<Row> batch = new ArrayList<>();
      while (names.hasNext() && batch.size() < ROWS_IN_REQUEST) {
        batch.add(StoredDirectory.deletionRow(names.next()));
      }
      mending.add(Backstage.send(draft, new Request.Mend(InodeId.of(to).home(), List.of(), batch)));
    }
  }

  private List<StoredDirectory> partitions(Branch snapshot, Stat directory) {
    return backstage.tree(snapshot).partitions(InodeId.of(directory.id()).home());
  }

  /** Fills one directory of the union. */
  private final class Into implements PairWalk.Visitor {
    private final Pair sources;
    private final FileId directory;
    private final List<StoredDirectory> above;
    private boolean hasGrown;

    Into(Pair sources, FileId directory) {
      this.sources = sources;
      this.directory = directory;
      this.above = sources.left().map(it -> partitions(upper, it)).orElse(List.of());
    }

    @Override
    public Optional<PairWalk.Visitor> visit(Pair pair) {
      boolean isJoined = pair.left().isPresent() && pair.isDirectory();
      if (pair.right().isEmpty()
          || (pair.left().isPresent() && !isJoined)
          || wasRemoved(pair.name())) {
        return Optional.empty();
      }
      if (isJoined) {
        return Optional.of(new Into(pair, pair.left().get().id()));
      }
      if (!above.isEmpty() && fs.lookup(directory, pair.name()).isPresent()) {
        return Optional.empty();
      }
      hasGrown = true;
      Stat source = pair.right().get();
      if (source.isDirectory()) {
        Stat made = fs.mkdir(directory, pair.name(), Metadata.of(source).toAttributes());
        return Optional.of(new Into(pair, made.id()));
      }
      copy(source, directory, pair.name());
      return Optional.empty();
    }

    @Override
    public void leave() {
      Stat below = sources.right().orElseThrow();
      if (hasGrown) {
        fs.setAttributes(
            directory, Attributes.NONE.withModified(sources.left().orElse(below).modified()));
      }
      partitions(lower, below).forEach(partition -> carryDeletions(partition, directory));
    }

    private boolean wasRemoved(Name name) {
      Row row = StoredDirectory.deletionRow(name);
      return above.stream()
          .anyMatch(it -> backstage.scheduler().await(it.rows().get(row.key())).isPresent());
    }
  }
}
