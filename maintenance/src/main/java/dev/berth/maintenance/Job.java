package dev.berth.maintenance;

import dev.berth.maintenance.registry.Registration;
import java.time.Instant;
import java.util.List;

/**
 * A job's name, and what it started from.
 *
 * @param parents the snapshots, earliest first
 */
public record Job(String name, String id, Instant started, List<String> parents) {
  static Job of(Registration registration) {
    return new Job(
        registration.name(),
        registration.id().toString(),
        registration.created(),
        registration.lineage().parents());
  }
}
