package dev.berth.gateway.fs;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.FileId;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Reply;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Semaphore;

/**
 * Adds up what is below a directory, with bounded work. Its subdirectories share the budget evenly,
 * and so do theirs, so that one huge tree cannot hide its neighbours. Below that the walk is depth
 * first, so that even a small share reaches files.
 */
final class Usage {
  /** How many walks a node runs at a time. */
  static final int MAX_WALKS = 2;

  private static final int DEFAULT_ENTRIES = 100_000;
  private static final int MAX_ENTRIES = 1_000_000;
  private static final int MAX_DIRECTORIES = 50_000;
  private static final Duration MAX_TIME = Duration.ofSeconds(10);
  private static final int PAGE = 250;
  private static final int READ_AND_SEARCH = 5;

  /** A directory that someone has meanwhile removed or closed is left unfinished. */
  private static final Set<Errno> PASSED_OVER = Set.of(Errno.ENOENT, Errno.ESTALE, Errno.EACCES);

  /** The rest of one directory. */
  private record Listing(FileId directory, Bytes from, Tally tally) {}

  /**
   * What is left of one subdirectory.
   *
   * @param files the view through which the caller sees it
   * @param stacks one for each directory that has a tally of its own
   */
  private record Branch(ServedFileSystem files, Turns<Deque<Listing>> stacks) {
    void addStack(Listing first) {
      stacks.add(new ArrayDeque<>(List.of(first)));
    }
  }

  private final FileCall call;
  private final Place top;
  private final Tally total;
  private final Turns<Branch> branches = new Turns<>();
  private int entriesLeft;
  private int directoriesLeft = MAX_DIRECTORIES;

  private Usage(FileCall call, Place top, int entries) {
    this.call = call;
    this.top = top;
    this.total = Tally.ofTop(top.lastName());
    this.entriesLeft = entries;
  }

  static Reply measure(FileCall call) {
    int entries = call.query().number("entries", 1, MAX_ENTRIES).orElse(DEFAULT_ENTRIES);
    Place place = call.follow();
    Place top = place.path().isRoot() ? place : place.allow(Use.LIST, Reach.TREE);
    if (!top.directory().allows(READ_AND_SEARCH)) {
      throw new BerthException(Errno.EACCES, "permission denied");
    }
    Semaphore walks = call.shared().walks();
    if (!walks.tryAcquire()) {
      throw ErrorCode.SLOW_DOWN.because("The server is busy measuring " + MAX_WALKS + " trees.");
    }
    try {
      return Json.reply(200, new Usage(call, top, entries).walk().toJson());
    } finally {
      walks.release();
    }
  }

  private Tally walk() {
    long deadline = System.nanoTime() + MAX_TIME.toNanos();
    addBranch(top.files(), new Listing(top.directory().id(), Bytes.EMPTY, total));
    while (!branches.isEmpty()
        && entriesLeft > 0
        && directoriesLeft > 0
        && deadline - System.nanoTime() > 0) {
      entriesLeft -= branches.next(this::takeTurn, branch -> branch.stacks.isEmpty());
    }
    return total;
  }

  private int takeTurn(Branch branch) {
    return branch.stacks.next(stack -> countPage(branch, stack), Deque::isEmpty);
  }

  /** Returns how many entries it has counted. */
  private int countPage(Branch branch, Deque<Listing> stack) {
    Listing listing = stack.pop();
    int limit = Math.min(PAGE, entriesLeft);
    List<DirectoryEntry> page;
    try {
      page = branch.files.list(listing.directory, listing.from, limit + 1);
    } catch (BerthException e) {
      if (!PASSED_OVER.contains(e.errno())) {
        throw e;
      }
      return 0;
    }
    if (page.size() > limit) {
      stack.push(new Listing(listing.directory, page.get(limit).sortKey(), listing.tally));
      page = page.subList(0, limit);
    } else {
      listing.tally.finishDirectory();
    }
    for (DirectoryEntry entry : page) {
      directoriesLeft -= entry.stat().isDirectory() ? 1 : 0;
      if (listing.tally.equals(total)) {
        countInTop(entry);
      } else {
        countBelow(entry, listing.tally, branch, stack);
      }
    }
    return page.size();
  }

  private static void countBelow(
      DirectoryEntry entry, Tally tally, Branch branch, Deque<Listing> stack) {
    if (!entry.stat().isDirectory()) {
      tally.addFile(entry);
      return;
    }
    Listing below = new Listing(entry.stat().id(), Bytes.EMPTY, tally.addDirectory(entry));
    if (!entry.stat().allows(READ_AND_SEARCH)) {
      return;
    }
    if (below.tally.equals(tally)) {
      stack.push(below);
    } else {
      branch.addStack(below);
    }
  }

  /** Each directory in the root has rules of its own, which may hide it or close it. */
  private void countInTop(DirectoryEntry entry) {
    boolean inRoot = top.path().isRoot();
    Place place = inRoot ? Reads.inRoot(call, top, entry) : top;
    if (inRoot && !place.zone().allows(place, Use.LIST, Reach.DIRECTORY)) {
      return;
    }
    if (!entry.stat().isDirectory()) {
      total.addFile(entry);
      return;
    }
    Tally tally = total.addDirectory(entry);
    FileId directory = entry.stat().id();
    boolean isOpen =
        inRoot
            ? place.zone().allows(place, Use.LIST, Reach.TREE)
                && place.files().settings(directory).allows(READ_AND_SEARCH)
            : entry.stat().allows(READ_AND_SEARCH);
    if (isOpen) {
      addBranch(place.files(), new Listing(directory, Bytes.EMPTY, tally));
    }
  }

  private void addBranch(ServedFileSystem files, Listing first) {
    Branch branch = new Branch(files, new Turns<>());
    branch.addStack(first);
    branches.add(branch);
  }
}
