package dev.berth.gateway.fs;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Reply;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Semaphore;

/**
 * Adds up what is below a directory, with bounded work. The subdirectories take turns, a page at a
 * time, so that one huge tree cannot use up the budget of its neighbours. Each is walked depth
 * first, so that even a few turns reach files.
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

  /** What is left of one subdirectory, and the view through which the caller sees it. */
  private record Branch(FileSystem files, Deque<Listing> stack) {}

  private final FileCall call;
  private final Place top;
  private final Tally total;
  private final Deque<Branch> turns = new ArrayDeque<>();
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
    while (!turns.isEmpty()
        && entriesLeft > 0
        && directoriesLeft > 0
        && deadline - System.nanoTime() > 0) {
      Branch branch = turns.remove();
      try {
        countPage(branch, branch.stack.pop());
      } catch (BerthException e) {
        if (!PASSED_OVER.contains(e.errno())) {
          throw e;
        }
      }
      if (!branch.stack.isEmpty()) {
        turns.add(branch);
      }
    }
    return total;
  }

  private void countPage(Branch branch, Listing listing) {
    int limit = Math.min(PAGE, entriesLeft);
    List<DirectoryEntry> found = branch.files.list(listing.directory, listing.from, limit + 1);
    if (found.size() > limit) {
      branch.stack.push(new Listing(listing.directory, found.get(limit).sortKey(), listing.tally));
    } else {
      listing.tally.finishDirectory();
    }
    for (DirectoryEntry entry : found.subList(0, Math.min(limit, found.size()))) {
      entriesLeft--;
      directoriesLeft -= entry.stat().isDirectory() ? 1 : 0;
      if (listing.directory.equals(top.directory().id())) {
        countInTop(entry);
      } else if (entry.stat().isDirectory()) {
        Tally tally = listing.tally.addDirectory(entry);
        if (entry.stat().allows(READ_AND_SEARCH)) {
          branch.stack.push(new Listing(entry.stat().id(), Bytes.EMPTY, tally));
        }
      } else {
        listing.tally.addFile(entry);
      }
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

  private void addBranch(FileSystem files, Listing first) {
    turns.add(new Branch(files, new ArrayDeque<>(List.of(first))));
  }
}
