package dev.berth.bridge.nfs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.bridge.nfs.NfsClient.Attrs;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.Name;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;

class HandlesTest extends NfsFixture {
  @Test
  void theBytesNeverChange() {
    Handles handles = new Handles(new byte[32]);
    Handle handle = new Handle(2, new FileId(3, Bytes.utf8("origin")));
    byte[] sealed = handles.seal(handle);
    assertThat(HexFormat.of().formatHex(sealed))
        .isEqualTo(
            "01"
                + "0000000000000002"
                + "0000000000000003"
                + "6f726967696e"
                + "30d81711a96edff642f670fc7174b2");
    assertThat(handles.open(Bytes.of(sealed))).isEqualTo(handle);
  }

  @Test
  void aHandleSurvivesRenamesARestartAndAMoveToAnotherNode() throws Exception {
    Bytes first = nfs.mkdir(root, "first", 0755).handle();
    Bytes second = nfs.mkdir(root, "second", 0755).handle();
    Bytes file = nfs.create(first, "f").handle();
    nfs.write(file, "text");
    nfs.rename(first, "f", second, "g");
    nfs.rmdir(root, "first");
    nfs.rename(root, "second", nfs.mkdir(root, "third", 0755).handle(), "moved");
    Attrs before = nfs.getattr(file);
    restart();
    assertThat(nfs.getattr(file)).isEqualTo(before);
    NfsClient elsewhere = connect(serve(openNode(), "/other=*", "/data" + TRUSTED));
    assertThat(elsewhere.lookup(second, "g")).isEqualTo(file);
    assertThat(elsewhere.getattr(file)).isEqualTo(before);
    elsewhere.write(file, "n");
    assertThat(nfs.text(file)).isEqualTo("next");
  }

  @Test
  void aHandleThatIsAlteredInAnyWayIsRefused() {
    Bytes file = nfs.create(root, "f").handle();
    for (int i = 0; i < file.length(); i++) {
      byte[] altered = file.toArray();
      altered[i] ^= 1;
      assertFails(i == 0 ? BADHANDLE : STALE, () -> nfs.getattr(Bytes.of(altered)));
    }
    assertFails(BADHANDLE, () -> nfs.getattr(Bytes.EMPTY));
    assertFails(STALE, () -> nfs.getattr(file.concat(Bytes.of(new byte[1]))));
    Handle real = Handles.of(volume).open(file);
    assertFails(STALE, () -> nfs.getattr(Bytes.of(new Handles(new byte[32]).seal(real))));
  }

  @Test
  void whatIsMovedOutOfTheExportIsStaleUntilItComesBack() {
    Bytes directory = nfs.mkdir(root, "d", 0755).handle();
    Bytes inside = nfs.create(directory, "f").handle();
    Bytes alone = nfs.create(root, "g").handle();
    nfs.create(root, "stays");
    FileId outside = directory("/private");
    for (String name : List.of("d", "g")) {
      files.rename(idOf("/data"), Name.of(name), outside, Name.of(name), Expect.ANY);
    }
    assertFails(STALE, () -> nfs.lookup(directory, ".."));
    assertFails(STALE, () -> nfs.text(inside));
    assertFails(STALE, () -> nfs.write(alone, "x"));
    assertFails(STALE, () -> nfs.link(alone, root, "back"));
    assertFails(STALE, () -> nfs.rename(root, "stays", directory, "out"));
    files.rename(outside, Name.of("d"), idOf("/data"), Name.of("d"), Expect.ANY);
    assertThat(nfs.lookup(directory, "f")).isEqualTo(inside);
  }

  @Test
  void dotDotStopsAtTheExport() {
    assertThat(nfs.lookup(nfs.mkdir(root, "d", 0755).handle(), "..")).isEqualTo(root);
    assertThat(nfs.lookup(root, "..")).isEqualTo(root);
    assertThat(nfs.readdirplus(root, 1, 4096, 4096).entries().get(0).handle()).contains(root);
  }

  @Test
  void anExportIsWhateverHasItsPathNow() {
    files.rename(files.root(), Name.of("data"), files.root(), Name.of("old"), Expect.ANY);
    assertFails(STALE, () -> nfs.getattr(root));
    assertFails(NOENT, () -> nfs.mount("/data"));
    FileId fresh = directory("/data");
    assertThat(nfs.getattr(nfs.mount("/data")).inode()).isEqualTo(fresh.number());
    assertFails(STALE, () -> nfs.getattr(root));
    assertThat(connect(serve(volume, "/old" + TRUSTED)).getattr(root).type()).isEqualTo(2);
  }
}
