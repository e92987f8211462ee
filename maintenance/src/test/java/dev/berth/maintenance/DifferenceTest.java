package dev.berth.maintenance;

import static dev.berth.maintenance.Site.write;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.client.Attributes;
import dev.berth.client.Expect;
import dev.berth.client.FileEdit;
import dev.berth.client.FileId;
import dev.berth.client.Volume;
import dev.berth.client.VolumePath;
import dev.berth.prt.sim.SimulatedStore;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class DifferenceTest {
  private static final VolumePath DATA = VolumePath.of("/data");
  private static final Attributes LONG_AGO = Attributes.NONE.withModified(Instant.EPOCH);

  private Site site = new Site();

  private List<String> since(String snapshot) {
    List<String> found = new ArrayList<>();
    try (Volume before = site.snapshots().open(snapshot)) {
      Difference.between(
          new Difference.Side(before, VolumePath.ROOT),
          new Difference.Side(site.volume, DATA),
          difference -> found.add(difference.kind() + " " + difference.path()));
    }
    return found;
  }

  @Test
  void eachKindOfChangeComesInTheOrderOfAListing() {
    Stream.of("a", "a-", "gone/f", "mode", "same", "text")
        .forEach(
            name -> site.fs.setAttributes(write(site.fs, "/data/" + name, "old").id(), LONG_AGO));
    site.snapshots().create(DATA, "s");
    assertThat(since("s")).isEmpty();

    Site.remove(site.fs, "/data/a");
    write(site.fs, "/data/a/f", "");
    Site.rename(site.fs, "/data/a-", "/data/a.");
    Site.remove(site.fs, "/data/gone");
    Stream.of("/data", "/data/mode")
        .forEach(
            path ->
                site.fs.setAttributes(
                    Site.stat(site.fs, path).id(), Attributes.NONE.withMode(0700)));
    site.fs.setAttributes(write(site.fs, "/data/same", "old").id(), LONG_AGO);
    site.fs.setAttributes(write(site.fs, "/data/text", "new").id(), LONG_AGO);

    assertThat(since("s"))
        .containsExactly(
            "ATTRIBUTES /",
            "REMOVED /a",
            "REMOVED /a-",
            "ADDED /a.",
            "ADDED /a",
            "ADDED /a/f",
            "REMOVED /gone",
            "REMOVED /gone/f",
            "ATTRIBUTES /mode",
            "MODIFIED /text");
  }

  @Test
  void filesThatHaveNotChangedAreNotRead() {
    write(site.fs, "/data/f", "in a pack ".repeat(30));
    site.snapshots().create(DATA, "s");
    site = site.reopen();
    List<SimulatedStore.Request> requests = site.machine.store.record();

    assertThat(since("s")).isEmpty();
    assertThat(requests).isNotEmpty().noneMatch(request -> request.is("GET", "d/"));
  }

  @Test
  void holesThatBothHaveArePassedOver() {
    sparse("/data/equal", "end");
    sparse("/data/other", "end");
    site.snapshots().create(DATA, "s");
    sparse("/data/equal", "end");
    sparse("/data/other", "END");

    assertThat(since("s")).containsExactly("MODIFIED /other");
  }

  private void sparse(String path, String tail) {
    FileId id = write(site.fs, path, "start").id();
    FileEdit far = new FileEdit.Write(1L << 50, site.fs.content(write(site.fs, "/tail", tail)));
    site.fs.edit(id, far, Expect.ANY);
    site.fs.setAttributes(id, LONG_AGO);
  }
}
