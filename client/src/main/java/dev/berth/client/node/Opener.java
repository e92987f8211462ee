package dev.berth.client.node;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Volume;
import dev.berth.client.VolumeOptions;
import dev.berth.client.leader.InlineData;
import dev.berth.client.leader.Leader;
import dev.berth.journal.Journals;
import dev.berth.lease.Candidate;
import dev.berth.lease.Election;
import dev.berth.lease.LeaseTable;
import dev.berth.lease.Tenure;
import dev.berth.metatable.Services;
import dev.berth.metatable.Tables;
import dev.berth.prt.data.DataStore;
import dev.berth.prt.data.PackWriter;
import dev.berth.prt.data.RangeCache;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.format.VolumeCreation;
import dev.berth.prt.format.VolumeHeader;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.runtime.Strand;
import dev.berth.prt.runtime.SystemScheduler;
import dev.berth.prt.store.CountingStore;
import dev.berth.prt.store.ObjectStore;
import dev.berth.prt.store.RetryingStore;
import dev.berth.prt.store.Stores;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** Opens or creates a volume, and wires a node to it. */
public final class Opener {
  private Opener() {}

  /** Opens a volume with the real clock, threads and store. */
  public static Volume open(VolumeOptions options) {
    Optional<VolumeOptions.StoreKeys> keys = options.keys();
    ObjectStore store =
        Stores.open(
            options.store(),
            options.endpoint().orElse(null),
            keys.map(VolumeOptions.StoreKeys::accessKey).orElse(null),
            keys.map(VolumeOptions.StoreKeys::secretKey).orElse(null));
    try {
      Platform platform =
          new Platform(store, new SystemScheduler(), UnaryOperator.identity(), describeProcess());
      return open(options, platform, Tuning.standard(options.memoryBytes()));
    } catch (RuntimeException e) {
      store.close();
      throw e;
    }
  }

  public static Volume open(VolumeOptions options, Platform platform, Tuning tuning) {
    Scheduler scheduler = platform.scheduler();
    CountingStore counted = new CountingStore(platform.store());
    ObjectStore store = new RetryingStore(counted, scheduler, options.storePatience());
    VolumeHeader header = header(store, scheduler, options.creation());
    long id = scheduler.random().nextLong();
    Tenure tenure =
        scheduler.await(
            new Election(
                    store,
                    scheduler,
                    new Candidate(id, platform.description(), options.leasePeriod()))
                .win());

    Tuning.Budget budget = tuning.budget();
    Incarnation incarnation = new Incarnation(store, scheduler);
    PackWriter packs =
        new PackWriter(store, incarnation, tuning.data().packBytes(), budget.writeBytes());
    RangeCache ranges = new RangeCache(store, tuning.pageBytes(), budget.readBytes());
    DataStore data = new DataStore(packs, ranges, tuning.data(), scheduler);
    Services services =
        new Services(
            new Strand(scheduler),
            incarnation,
            new Journals(store, incarnation, scheduler),
            new Tables(store, ranges, tuning.tables(), budget.tableCacheBytes()),
            packs,
            row -> InlineData.settle(row, data));
    Leader leader =
        new Leader(
            services,
            new LeaseTable(tenure, scheduler),
            new Leader.Settings(
                id, header.created(), options.commitInterval().dividedBy(2), budget.rowBytes()));
    Node node =
        new Node(
            new Requests(id, platform.transport().apply(leader)),
            data,
            services,
            options.commitInterval().dividedBy(2));
    return new NodeVolume(header, node, leader, tenure, counted);
  }

  private static VolumeHeader header(
      ObjectStore store, Scheduler scheduler, VolumeOptions.Creation creation) {
    VolumeHeader fresh = VolumeHeader.fresh(scheduler);
    Optional<VolumeHeader> found = scheduler.await(VolumeHeader.read(store));
    if (found.isEmpty() && creation == VolumeOptions.Creation.NEVER) {
      throw new BerthException(
          Errno.ENOENT,
          "there is no volume at " + store.location() + "; name another store, or create one");
    }
    VolumeHeader header =
        found.orElseGet(() -> scheduler.await(VolumeCreation.create(store, fresh)));
    if (creation == VolumeOptions.Creation.ALWAYS && !header.equals(fresh)) {
      throw new BerthException(
          Errno.EEXIST, "there is a volume at " + store.location() + " already");
    }
    return header;
  }

  private static String describeProcess() {
    String process = "process " + ProcessHandle.current().pid();
    try {
      // InetAddress would wait for a name server.
      return process + " on " + Files.readAllLines(Path.of("/proc/sys/kernel/hostname")).get(0);
    } catch (IOException e) {
      return process;
    }
  }
}
