package dev.berth.client.node;

import dev.berth.BerthException;
import dev.berth.client.Content;
import dev.berth.client.Volume;
import dev.berth.client.protocol.Branch;
import dev.berth.client.protocol.Request;
import dev.berth.journal.Replays;
import dev.berth.prt.data.Extent;
import dev.berth.prt.data.ExtentList;
import dev.berth.prt.data.Holds;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Roll;
import dev.berth.prt.format.Watermark;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

/**
 * One moment of the whole volume. Until it is closed, no collector starts, and what the process
 * writes is held. If the process is revoked meanwhile, reading may fail or mislead, so whatever is
 * made of it must be registered under {@link #hold}. Its methods wait.
 */
public final class Cut implements AutoCloseable {
  private final Backstage backstage;
  private final Host host;
  private final Holds.Hold hold;
  private final Cutter.Taken taken;
  private final Deque<Volume> opened = new ArrayDeque<>();
  private volatile boolean sealed;
  private volatile boolean closed;

  Cut(Backstage backstage, Host host, Holds.Hold hold, Cutter.Taken taken) {
    this.backstage = backstage;
    this.host = host;
    this.hold = hold;
    this.taken = taken;
  }

  public Holds.Hold hold() {
    return hold;
  }

  /** Returns the epoch that began with it. */
  public long number() {
    return taken.mark().number();
  }

  public Roll roll() {
    return taken.mark().roll();
  }

  public Watermark watermark() {
    SortedMap<Long, Long> floors = new TreeMap<>();
    taken.answers().stream()
        .filter(answer -> !roll().isOver(answer.writer()))
        .forEach(answer -> floors.merge(answer.writer(), answer.holds().floor(), Math::min));
    return new Watermark(roll().horizon(), floors);
  }

  /**
   * Returns the extents that nodes held, if they were asked. Some may have been garbage for long.
   */
  public List<Extent> heldExtents() {
    return taken.answers().stream().flatMap(answer -> answer.holds().extents().stream()).toList();
  }

  /** Returns the snapshots and jobs that nodes had open. */
  public List<Branch> openBranches() {
    return taken.answers().stream()
        .flatMap(answer -> answer.branches().stream())
        .distinct()
        .toList();
  }

  /** Returns whether anyone was still reading an earlier cut. */
  public boolean followsOpenCut() {
    return taken.answers().stream()
        .flatMap(answer -> answer.cuts().stream())
        .anyMatch(number -> number < taken.mark().number());
  }

  /** Returns a tree as it was. */
  public StoredTree tree(Branch branch) {
    if (branch.namespace().isEmpty()) {
      return backstage.tree(branch);
    }
    Node leader = branch.isJob() ? keep(backstage.openForUpkeep(branch)).node : backstage.live.node;
    Replays replays = host.replays(branch);
    return new StoredTree(
        host,
        branch,
        (directory, version) -> replays.atCut(directory, taken.mark(), id -> seal(leader, id)));
  }

  /**
   * Returns whether what has been read is sure to be one moment. If not, it may also have a commit
   * that a revoked writer had under way, and that arrived after the cut.
   */
  public boolean isExact() {
    return !sealed;
  }

  private CompletableFuture<?> seal(Node leader, DirectoryId directory) {
    sealed = true;
    return leader.requests.send(new Request.Seal(directory));
  }

  /** Opens a tree as it was, to be read like a snapshot. It is closed with the cut. */
  public Volume open(StoredTree tree) {
    return keep(backstage.openReader(tree, () -> !closed && host.incarnation.is(hold.writer())));
  }

  /** Returns a file's content as a tree had it, to be shared while the cut is open. */
  public Content content(ExtentList extents) {
    return new NodeContent(
        host.data,
        extents,
        new NodeContent.Origin() {
          @Override
          public long safeInEpoch() {
            return hold.safeInEpoch();
          }

          @Override
          public Optional<NodeContent> again() {
            return Optional.empty();
          }
        });
  }

  @Override
  public void close() {
    closed = true;
    try (hold;
        Witness.Anchor anchor = taken.anchor()) {
      closeOpened();
    }
  }

  /** One that stayed open would keep its tree from the collector for good. */
  private void closeOpened() {
    List<BerthException> failures = new ArrayList<>();
    while (!opened.isEmpty()) {
      try {
        opened.pop().close();
      } catch (BerthException e) {
        failures.add(e);
      }
    }
    if (!failures.isEmpty()) {
      throw failures.get(0);
    }
  }

  private NodeVolume keep(NodeVolume volume) {
    opened.push(volume);
    return volume;
  }
}
