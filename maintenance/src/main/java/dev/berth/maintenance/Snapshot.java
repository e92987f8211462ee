package dev.berth.maintenance;

import dev.berth.client.VolumePath;
import dev.berth.maintenance.registry.Registration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * What is known of a snapshot without reading it.
 *
 * @param id is never used for another, whatever becomes of the name
 * @param path the directory that became its root
 * @param job the job that it was taken or published from, if it was not the live tree
 * @param parents the snapshots that the job started from, earliest first
 */
public record Snapshot(
    String name,
    String id,
    Instant created,
    VolumePath path,
    Optional<String> job,
    List<String> parents) {
  static Snapshot of(Registration registration) {
    Registration.Lineage lineage = registration.lineage();
    return new Snapshot(
        registration.name(),
        registration.id().toString(),
        registration.created(),
        lineage.path(),
        lineage.job(),
        lineage.parents());
  }
}
