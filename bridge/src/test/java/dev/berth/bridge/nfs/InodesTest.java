package dev.berth.bridge.nfs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.bridge.nfs.NfsClient.Attrs;
import dev.berth.bridge.nfs.NfsClient.Made;
import dev.berth.bridge.nfs.NfsClient.State;
import dev.berth.bridge.nfs.rpc.Reply;
import dev.berth.client.Attributes;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

class InodesTest extends NfsFixture {
  private static final Instant TIME = Instant.parse("2100-01-02T03:04:05.123456789Z");

  @Test
  void setsEveryAttributeAtOnce() {
    Bytes file = nfs.create(root, "f").handle();
    Sattr all = Sattr.mode(0104750).owner(-2, 7).size(5).accessed(Instant.EPOCH).modified(TIME);
    Attrs after = nfs.setattr(file, all).after().orElseThrow();
    assertThat(nfs.getattr(file)).isEqualTo(after);
    assertThat(List.of(after.mode(), after.uid(), after.gid())).containsExactly(04750, -2, 7);
    assertThat(after.accessed()).isEqualTo(Instant.EPOCH);
    assertThat(after.state()).extracting(State::size, State::modified).containsExactly(5L, TIME);
    assertThat(files.stat(idOf("/data/f")).modified()).isEqualTo(TIME);
    assertThat(nfs.setattr(file, Sattr.NONE).after()).contains(after);
    assertFails(FBIG, () -> nfs.setattr(file, Sattr.NONE.size(-1)));
    assertFails(ISDIR, () -> nfs.setattr(root, Sattr.NONE.size(0)));
  }

  @Test
  void aGuardStopsAChangeToAFileThatHasChanged() {
    Made file = nfs.create(root, "f");
    Instant seen = file.attrs().state().changed();
    nfs.setattr(file.handle(), Sattr.mode(0600), seen);
    assertFails(NOT_SYNC, () -> nfs.setattr(file.handle(), Sattr.mode(0666), seen));
    assertThat(nfs.getattr(file.handle()).mode()).isEqualTo(0600);
  }

  @Test
  void timesBeyondTheProtocolShowAsTheNearest() {
    Bytes file = nfs.create(root, "f").handle();
    files.setAttributes(
        idOf("/data/f"),
        Attributes.NONE
            .withAccessed(Instant.parse("1950-01-01T00:00:00Z"))
            .withModified(Instant.parse("2200-01-01T00:00:00Z")));
    assertThat(nfs.getattr(file).accessed()).isEqualTo(Instant.EPOCH);
    assertThat(nfs.getattr(file).state().modified().getEpochSecond()).isEqualTo(0xffff_ffffL);
  }

  @Test
  void anotherWriterMayTruncateAndTouchButNoMore() {
    Bytes file = nfs.create(root, "f", true, Sattr.mode(04666).modified(TIME)).handle();
    nfs.as(5, 5);
    Attrs cut = nfs.setattr(file, Sattr.NONE.size(0).modifiedNow()).after().orElseThrow();
    assertThat(cut.state().modified()).isBefore(TIME);
    assertThat(cut.mode()).isEqualTo(0666);
    nfs.setattr(file, Sattr.NONE.touched());
    assertFails(PERM, () -> nfs.setattr(file, Sattr.NONE.modified(TIME)));
    assertFails(PERM, () -> nfs.setattr(file, Sattr.mode(0777)));
  }

  @Test
  void anOwnerReadsAndWritesWhateverTheModeButGivesNothingAway() {
    Bytes file = nfs.as(5, 5).create(root, "f", true, Sattr.mode(0)).handle();
    nfs.write(file, "mine!");
    nfs.setattr(file, Sattr.NONE.size(4));
    assertThat(nfs.text(file)).isEqualTo("mine");
    assertThat(nfs.access(file, 0x3f)).isZero();
    assertFails(PERM, () -> nfs.setattr(file, Sattr.NONE.size(4).owner(0, 0)));
    nfs.as(6, 5);
    assertFails(ACCES, () -> nfs.text(file));
    assertFails(ACCES, () -> nfs.write(file, "not mine"));
    assertFails(ACCES, () -> nfs.setattr(file, Sattr.NONE.size(0)));
  }

  @Test
  void aProgramThatMayBeRunMayBeRead() {
    Bytes file = nfs.create(root, "f", true, Sattr.mode(0710).owner(0, 9)).handle();
    nfs.write(file, "code");
    assertFails(ACCES, () -> nfs.as(5, 5).text(file));
    assertThat(nfs.as(5, 5, 8, 9).text(file)).isEqualTo("code");
    assertFails(ACCES, () -> nfs.write(file, "mine"));
  }

  @Test
  void accessFollowsTheMode() {
    Bytes file = nfs.create(root, "f", true, Sattr.mode(0664).owner(5, 9)).handle();
    Bytes directory = nfs.mkdir(root, "d", 0714).handle();
    assertThat(nfs.access(file, 0x3f)).isEqualTo(0x0d);
    assertThat(nfs.access(directory, 0x3f)).isEqualTo(0x1f);
    assertThat(nfs.access(directory, 0x02)).isEqualTo(0x02);
    assertThat(nfs.as(6, 0).access(directory, 0x3f)).isEqualTo(0x02);
    assertThat(nfs.as(6, 6, 9).access(file, 0x3f)).isEqualTo(0x0d);
    assertThat(nfs.as(6, 6).access(file, 0x3f)).isEqualTo(0x01);
    assertFails(ACCES, () -> nfs.lookup(directory, ".."));
  }

  @Test
  void describesTheVolume() throws IOException {
    Reply space = nfs.afterAttributes(18, root);
    long total = space.u64();
    assertThat(total).isEqualTo(Files.getFileStore(store).getTotalSpace());
    assertThat(space.u64()).isBetween(1L, total).isEqualTo(space.u64());
    assertThat(space.words()).hasSize(7);
    int most = 1 << 20;
    assertThat(nfs.afterAttributes(19, root).words())
        .containsExactly(most, most, 4096, most, most, 4096, 65_536, 1 << 28, 0, 0, 1, 0x1b);
    assertThat(nfs.afterAttributes(20, root).words())
        .containsExactly(Integer.MAX_VALUE, 255, 1, 1, 0, 1);
  }
}
