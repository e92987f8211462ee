package dev.berth.maintenance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import dev.berth.client.inode.BuiltIn;
import dev.berth.client.node.Backstage;
import dev.berth.client.protocol.Branch;
import dev.berth.maintenance.registry.Registration;
import dev.berth.maintenance.registry.Registry;
import dev.berth.metatable.Catalog;
import dev.berth.metatable.Ledger;
import dev.berth.metatable.Run;
import dev.berth.prt.crypto.Encryption;
import dev.berth.prt.data.BlockAddress;
import dev.berth.prt.data.Moves;
import dev.berth.prt.format.Block;
import dev.berth.prt.format.CutLog;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.format.Roll;
import dev.berth.prt.format.Watermark;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

/** The records of cuts, snapshots and collections, as {@code docs/format.md} gives them. */
class GoldenBytesTest {
  private final Site site = new Site();
  private final Backstage backstage = Backstage.of(site.volume);
  private final Run run =
      new Run(1, 2, 5, 6, List.of(new Run.Part(Bytes.utf8("k"), new ObjectId(3, 4))));

  /** Returns an object's content with its nonce, which follows the version, left out. */
  private String stored(String key) {
    byte[] object = site.cluster.objects.get(key).join().orElseThrow();
    String hex = HexFormat.of().formatHex(Block.open(Encryption.NONE, object, key, 0));
    return hex.substring(0, 4) + hex.substring(20);
  }

  @Test
  void aCut() {
    Roll roll = new Roll(9, List.of(7L, 8L), List.of(5L));
    site.cluster.world.await(backstage.incarnation().cuts().append(new CutLog.Mark(1, roll)));
    assertThat(stored("c/fffffffffffffffe")).isEqualTo("4301" + "09" + "020708" + "0105");
  }

  @Test
  void anEditionOfTheLedgerAndOneOfItsRows() {
    Watermark watermark = new Watermark(9, new TreeMap<>(Map.of(7L, 6L)));
    site.cluster.world.await(
        backstage.ledger().publish(new Ledger.Edition(1, watermark, List.of(run))));
    assertThat(stored("g/fffffffffffffffe"))
        .isEqualTo("4701" + "09" + "010706" + "010102050601016b0304");
    Moves moves = new Moves(List.of(new Moves.Move(5, new BlockAddress(new ObjectId(1, 2), 3, 4))));
    assertThat(HexFormat.of().formatHex(moves.toBytes().toArray())).isEqualTo("010501020304");
  }

  @Test
  void aRegistration() {
    ObjectId id = new ObjectId(5, 6);
    Registration job =
        new Registration(
            "a/b",
            id,
            Instant.ofEpochSecond(1, 2),
            new Registration.Lineage(VolumePath.of("/p"), Optional.of("j"), List.of("s")),
            new Branch(Optional.of(id), BuiltIn.ROOT, new Catalog(List.of(run))));
    Registry.jobs(site.volume).add(job, backstage.hold());
    Stat file =
        site.fs.lookup(site.fs.hiddenDirectory(Name.of("jobs")), Name.of("a,b")).orElseThrow();
    assertThat(HexFormat.of().formatHex(file.xattrs().get(Bytes.utf8("trusted.record")).toArray()))
        .isEqualTo(
            "4201"
                + "0506"
                + "0202"
                + "022f70"
                + "01016a"
                + "010173"
                + "010506"
                + "01000000"
                + "010102050601016b0304");
    assertThat(Registry.jobs(site.volume).list("")).containsExactly(job);
  }
}
