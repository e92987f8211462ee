package dev.berth.client.sim;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.VolumeOptions;
import dev.berth.client.net.Network;
import dev.berth.client.net.UnreachableException;
import dev.berth.client.node.Opener;
import dev.berth.client.node.Platform;
import dev.berth.client.node.Tuning;
import dev.berth.client.serving.ServedVolume;
import dev.berth.prt.crypto.Passphrase;
import dev.berth.prt.format.KeyLog;
import dev.berth.prt.format.VolumeCreation;
import dev.berth.prt.format.VolumeHeader;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.runtime.SeededScheduler;
import dev.berth.prt.sim.SimulatedProcess;
import dev.berth.prt.sim.SimulatedStore;
import dev.berth.prt.store.MemoryStore;
import dev.berth.prt.store.ObjectStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A simulated world: one store, a network, and any number of processes, all from one seed. */
public final class Cluster implements AutoCloseable {
  public static final VolumeOptions OPTIONS =
      VolumeOptions.of("simulated").withCreation(VolumeOptions.Creation.IF_MISSING);
  public static final Duration PERIOD = OPTIONS.leasePeriod();

  public final SeededScheduler world;
  public final MemoryStore objects;
  public final List<Machine> machines = new ArrayList<>();

  /** How long a message from one machine to another takes, or nothing if it is lost. */
  public BiFunction<Machine, Machine, Optional<Duration>> links =
      (from, to) -> Optional.of(Duration.ZERO);

  public Cluster(long seed) {
    world = new SeededScheduler(seed);
    objects = new MemoryStore(Runnable::run, world::now);
  }

  /** Creates an encrypted volume whose passphrase costs next to nothing to try. */
  public static void createEncrypted(ObjectStore store, Scheduler scheduler, String passphrase) {
    VolumeHeader header = VolumeHeader.fresh(scheduler, VolumeHeader.BUCKET_LEASES, true);
    new KeyLog(store, header, scheduler)
        .start(Passphrase.of(passphrase), new Passphrase.Cost(8, 1, 1));
    scheduler.await(VolumeCreation.publish(store, header));
  }

  public Machine newMachine() {
    Machine machine = new Machine(machines.size());
    machines.add(machine);
    return machine;
  }

  @Override
  public void close() {
    machines.forEach(machine -> machine.process.dispose());
  }

  /** One process, with its connections. */
  public final class Machine implements Network {
    public final SimulatedProcess process = new SimulatedProcess(world);
    public final SimulatedStore store = new SimulatedStore(objects, process);
    public final int number;
    public long received;

    private @Nullable Function<Bytes, CompletableFuture<Bytes>> handler;

    private Machine(int number) {
      this.number = number;
    }

    public ServedVolume open(VolumeOptions options, Tuning tuning) {
      return Opener.open(
          options,
          new Platform(store, process, (node, secret) -> this, "machine " + number),
          tuning);
    }

    @Override
    public String address() {
      return "simulated:" + number;
    }

    @Override
    public void serve(Function<Bytes, CompletableFuture<Bytes>> handler) {
      this.handler = handler;
    }

    @Override
    public CompletableFuture<Bytes> send(long node, String address, Bytes request) {
      Machine to = machines.get(Integer.parseInt(address.substring(address.indexOf(':') + 1)));
      CompletableFuture<Bytes> response = new CompletableFuture<>();
      carry(
          to,
          () -> {
            if (to.handler == null || to.process.isDead()) {
              to.carry(
                  this,
                  () ->
                      process.execute(
                          () ->
                              response.completeExceptionally(
                                  new UnreachableException("connection refused", null))));
            } else {
              to.process.execute(() -> to.receive(request, this, response));
            }
          });
      return response;
    }

    @Override
    public void close() {
      handler = null;
    }

    private void receive(Bytes request, Machine from, CompletableFuture<Bytes> response) {
      received++;
      if (handler == null) {
        carry(
            from,
            () ->
                from.process.execute(
                    () ->
                        response.completeExceptionally(
                            new BerthException(Errno.EIO, "connection reset"))));
      } else {
        Futures.listen(
            handler.apply(request),
            answer -> carry(from, () -> from.process.execute(() -> response.complete(answer))),
            response::completeExceptionally);
      }
    }

    private void carry(Machine to, Runnable arrival) {
      links.apply(this, to).ifPresent(delay -> world.schedule(delay, arrival));
    }
  }
}
