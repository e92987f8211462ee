package dev.berth.client.cluster;

import dev.berth.journal.Member;
import dev.berth.lease.LeaseManager;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.ObjectId;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A job's leases. Its directories have the live tree's ids, so the manager is given others. */
public record JobLeases(LeaseManager manager, ObjectId job) implements LeaseManager {
  @Override
  public CompletableFuture<Grant> exchange(Ask ask) {
    return manager.exchange(
        new Ask(
            ask.node(),
            ask.session(),
            ask.sequence(),
            ask.releases().stream()
                .map(release -> new Release(alias(release.directory()), release.journaled()))
                .toList(),
            ask.wanted().stream().map(this::alias).toList()));
  }

  @Override
  public CompletableFuture<Void> leave(long node, long session) {
    return manager.leave(node, session);
  }

  @Override
  public CompletableFuture<List<Member>> members() {
    return manager.members();
  }

  /** The job's id goes into the high bits, which a writer's 27 and a counter's 40 leave free. */
  private DirectoryId alias(DirectoryId directory) {
    ObjectId table = directory.birthTable();
    return new DirectoryId(
        new ObjectId(
            table.writer() | job.writer() << 27 | job.counter() >>> 24 << 54,
            table.counter() | job.counter() << 40),
        directory.index(),
        directory.partition());
  }
}
