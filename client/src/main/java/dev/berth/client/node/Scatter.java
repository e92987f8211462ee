package dev.berth.client.node;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.Bytes;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.Span;
import dev.berth.client.inode.Tally;
import dev.berth.client.protocol.Order;
import dev.berth.client.protocol.Place;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Futures;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/**
 * Reads that take every partition of a directory. Each is asked at its own leader, so no lease
 * moves, and each says which have split off from it. A name is thus in one answer whenever its
 * split falls.
 */
record Scatter(Requests requests, Session session, InodeId directory) {
  /** Returns a split directory's inode with all its counts. */
  CompletableFuture<Inode> inode() {
    return askAll(
            new Request.GetInode(Place.home(directory)),
            share -> new Span(share.directory().partition(), share.inode().depth()),
            0)
        .thenApply(shares -> Tally.sum(shares.stream().map(Reply.Located::inode).toList()));
  }

  /** Lists entries from a position on, as if the directory were in one piece. */
  CompletableFuture<Reply.Listing> list(Order order, Bytes from, int limit) {
    return askAll(
            new Request.ListEntries(Place.home(directory), order, from, limit),
            Reply.Listing::span,
            0)
        .thenApply(parts -> parts.size() == 1 ? parts.get(0) : merge(parts, order, limit));
  }

  /** Beyond the point where any part stops, the others' entries may have gaps between them. */
  private static Reply.Listing merge(List<Reply.Listing> parts, Order order, int limit) {
    Optional<Bytes> next =
        parts.stream().flatMap(part -> part.next().stream()).min(Comparator.naturalOrder());
    NavigableMap<Bytes, Dentry> all = new TreeMap<>();
    parts.forEach(part -> part.items().forEach(item -> all.put(order.positionOf(item), item)));
    next.ifPresent(end -> all.tailMap(end).clear());
    while (all.size() > limit) {
      next = Optional.of(all.pollLastEntry().getKey());
    }
    return new Reply.Listing(List.copyOf(all.values()), next, new Span(0, 0));
  }

  private <R extends Reply> CompletableFuture<List<R>> askAll(
      Request<R> request, Function<R, Span> spanOf, int steps) {
    return ask(directory.home(), request, spanOf)
        .thenCompose(
            replies ->
                replies.stream().map(spanOf).filter(span -> span.partition() == 0).count() == 1
                    ? completedFuture(replies)
                    // A child was not there, and the first partition answered in its place.
                    : requests
                        .pauseAfter(steps)
                        .thenCompose(unused -> askAll(request, spanOf, steps + 1)));
  }

  private <R extends Reply> CompletableFuture<List<R>> ask(
      DirectoryId partition, Request<R> request, Function<R, Span> spanOf) {
    return session
        .send(partition, request)
        .thenCompose(
            reply -> {
              Span span = spanOf.apply(reply);
              List<CompletableFuture<List<R>>> parts =
                  new ArrayList<>(List.of(completedFuture(List.of(reply))));
              if (span.partition() == partition.partition()) {
                requests.learn(partition);
                span.children()
                    .forEach(
                        child -> parts.add(ask(partition.withPartition(child), request, spanOf)));
              }
              return Futures.collect(parts)
                  .thenApply(lists -> lists.stream().flatMap(List::stream).toList());
            });
  }
}
