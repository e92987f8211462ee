package dev.berth.maintenance.registry;

import dev.berth.Bytes;
import dev.berth.client.VolumePath;
import dev.berth.client.protocol.Branch;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.Kind;
import dev.berth.prt.format.ObjectId;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * A snapshot or a job.
 *
 * @param id is never used for another, whatever becomes of the name
 */
public record Registration(
    String name, ObjectId id, Instant created, Lineage lineage, Branch branch) {
  /**
   * What it came from. The names are only a record: nothing depends on what they name now.
   *
   * @param path the directory that became its root
   * @param job the job that it was taken or published from
   * @param parents the snapshots that the job started from, earliest first
   */
  public record Lineage(VolumePath path, Optional<String> job, List<String> parents) {}

  public Registration withBranch(Branch other) {
    return new Registration(name, id, created, lineage, other);
  }

  static Registration decode(String name, Bytes record) {
    Decoder in = Kind.BRANCH.decoder(record.toArray(), "'" + name + "'");
    return new Registration(
        name,
        ObjectId.read(in),
        in.time(),
        new Lineage(VolumePath.of(in.bytes()), in.optional(Decoder::text), in.list(Decoder::text)),
        Branch.read(in));
  }

  Bytes encode() {
    Encoder out = Kind.BRANCH.encoder();
    id.write(out);
    out.time(created)
        .bytes(lineage.path().toBytes())
        .optional(lineage.job(), (job, to) -> to.text(job))
        .list(lineage.parents(), (parent, to) -> to.text(parent));
    branch.write(out);
    return out.toBytes();
  }
}
