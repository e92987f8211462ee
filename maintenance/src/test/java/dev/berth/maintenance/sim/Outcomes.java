package dev.berth.maintenance.sim;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.FileSystem;
import dev.berth.maintenance.sim.Weather.Climate;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;

/** Runs the calls of a simulation, and decides what their results prove. */
record Outcomes(Climate climate) {
  private static final Set<Errno> REFUSALS =
      EnumSet.of(
          Errno.ENOENT,
          Errno.EEXIST,
          Errno.ENOTDIR,
          Errno.EISDIR,
          Errno.ENOTEMPTY,
          Errno.EINVAL,
          Errno.ESTALE);

  /** Enters a result. A call that changed nothing proves nothing if it failed, or if clocks lie. */
  void record(History<?>.Call call, Optional<String> result, boolean mayHaveChanged) {
    if (!mayHaveChanged && (result.isEmpty() || climate == Climate.WARPED)) {
      call.forget();
    } else {
      result.ifPresent(call::returned);
    }
  }

  /** Runs a call and, unless nothing can be lost, syncs as a server would before it replies. */
  Optional<String> durably(FileSystem fs, Supplier<String> action) {
    Optional<String> result = attempt(action);
    return climate == Climate.CALM || result.isEmpty()
        ? result
        : attempt(
            () -> {
              fs.sync();
              return result.get();
            });
  }

  /** Returns a result or a refusal's code, or nothing if the outcome is unknown. */
  Optional<String> attempt(Supplier<String> action) {
    try {
      return Optional.of(action.get());
    } catch (BerthException e) {
      if (REFUSALS.contains(e.errno())) {
        return Optional.of(e.errno().name());
      }
      // Even in a calm, a collection with no grace may take a copy's source, or a retry's receipt.
      if (e.errno() == Errno.EIO && e.getMessage().contains("has been removed")) {
        return Optional.empty();
      }
      if (climate != Climate.CALM && (e.errno() == Errno.EIO || e.errno() == Errno.ECANCELED)) {
        return Optional.empty();
      }
      throw e;
    }
  }
}
