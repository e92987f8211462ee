package dev.berth.prt.data;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.Kind;
import dev.berth.prt.runtime.Futures;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Spills a long extent list into a balanced tree of immutable pages. Pages that writes have not
 * touched are kept, so the cost follows the change and not the file.
 */
final class ExtentTree {
  private final DataStore data;
  private final DataLayout layout;

  ExtentTree(DataStore data, DataLayout layout) {
    this.data = data;
    this.layout = layout;
  }

  /** Returns a list for the same bytes that leaves the inode at least half its room. */
  CompletableFuture<List<Extent>> balance(List<Extent> extents) {
    int top = extents.stream().mapToInt(Extent::level).max().orElse(0);
    return raise(extents, top)
        .thenApply(
            even -> {
              List<Extent> root = even;
              for (int level = top + 1;
                  root.size() > Math.max(1, layout.rootExtents() / 2);
                  level++) {
                root = paginate(root, level);
              }
              return root;
            });
  }

  /** Turns extents of at most some level into whole pages of exactly that level. */
  private CompletableFuture<List<Extent>> raise(List<Extent> extents, int level) {
    if (level == 0) {
      return completedFuture(extents);
    }
    List<CompletableFuture<List<Extent>>> parts = new ArrayList<>();
    int start = 0;
    for (int i = 0; i < extents.size(); i++) {
      if (isWhole(extents.get(i), level, layout.pageExtents() / 2)) {
        parts.add(rebuild(extents.subList(start, i), level));
        parts.add(completedFuture(List.of(extents.get(i))));
        start = i + 1;
      }
    }
    parts.add(rebuild(extents.subList(start, extents.size()), level));
    return concatenate(parts);
  }

  /** Makes new pages of what lies between two that are kept. */
  private CompletableFuture<List<Extent>> rebuild(List<Extent> run, int level) {
    if (run.isEmpty() || (run.size() == 1 && isWhole(run.get(0), level, 1))) {
      return completedFuture(run);
    }
    List<CompletableFuture<List<Extent>>> children = new ArrayList<>();
    for (Extent extent : run) {
      children.add(
          extent.source() instanceof Extent.Page page && page.level() == level
              ? data.expand(extent, page)
              : completedFuture(List.of(extent)));
    }
    return concatenate(children)
        .thenCompose(lower -> raise(lower, level - 1))
        .thenApply(even -> paginate(even, level));
  }

  private static boolean isWhole(Extent extent, int level, int leastCount) {
    return extent.source() instanceof Extent.Page page
        && page.level() == level
        && page.count() >= leastCount
        && extent.length() == page.span();
  }

  /** Writes the extents into as few pages as will hold them, evenly filled. */
  private List<Extent> paginate(List<Extent> extents, int level) {
    long total = extents.size();
    long count = (total + layout.pageExtents() - 1) / layout.pageExtents();
    List<Extent> pages = new ArrayList<>();
    for (long i = 0; i < count; i++) {
      List<Extent> members =
          extents.subList((int) (total * i / count), (int) (total * (i + 1) / count));
      long start = members.get(0).offset();
      long span = members.get(members.size() - 1).end() - start;
      Encoder page =
          Kind.EXTENT_PAGE
              .encoder()
              .list(members, (member, out) -> member.shift(-start).write(out));
      pages.add(
          new Extent(
              start, span, new Extent.Page(data.write(page), level, members.size(), span), 0));
    }
    return pages;
  }

  private static CompletableFuture<List<Extent>> concatenate(
      List<CompletableFuture<List<Extent>>> parts) {
    return Futures.collect(parts).thenApply(lists -> lists.stream().flatMap(List::stream).toList());
  }
}
