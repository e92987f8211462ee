package dev.berth.bridge.nfs;

import static dev.berth.bridge.nfs.NfsClient.MOUNT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.bridge.nfs.NfsClient.Attrs;
import dev.berth.bridge.nfs.rpc.Reply;
import dev.berth.bridge.nfs.rpc.RpcClient;
import dev.berth.client.VolumeOptions;
import dev.berth.client.serving.ServedVolume;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class MountTest extends NfsFixture {
  @Test
  void mountsAnExportOrADirectoryInIt() {
    Bytes directory = nfs.mkdir(root, "d", 0700).handle();
    nfs.mkdir(directory, "inner", 0777);
    directory("/database");
    nfs.symlink(root, "out", "/database");
    assertThat(nfs.mount("/data//d/")).isEqualTo(directory);
    assertFails(NOENT, () -> nfs.mount("/data/none"));
    assertFails(NOENT, () -> nfs.mount("/data/out"));
    for (String path : List.of("/", "", "/database", "/data/../database", "/none")) {
      assertFails(ACCES, () -> nfs.mount(path));
    }
    assertFails(ACCES, () -> nfs.as(5, 5).mount("/data/d/inner"));
  }

  @Test
  void hostsAndPortsAreCheckedOnEveryCall() {
    NfsClient stranger = connect(server, "127.0.0.2");
    assertFails(ACCES, () -> stranger.mount("/data"));
    assertFails(ACCES, () -> stranger.getattr(root));
    assertThat(stranger.rpc.call(MOUNT, 3, 2).results().words()).containsExactly(0);
    assertThat(stranger.rpc.call(MOUNT, 3, 5).results().words()).containsExactly(0);
    NfsClient unprivileged = connect(serve(volume, "/data=*(rw)"));
    assertFails(ACCES, () -> unprivileged.mount("/data"));
    assertFails(ACCES, () -> unprivileged.getattr(root));
    assertFails(STALE, () -> connect(serve(volume, "/" + TRUSTED)).getattr(root));
  }

  @Test
  void aReadOnlyExportRefusesEveryChange() {
    Bytes file = nfs.create(root, "f").handle();
    nfs.mkdir(root, "d", 0777);
    NfsClient reader = connect(serve(volume, "/data=*(ro,insecure,no_root_squash)"));
    Stream.<Runnable>of(
            () -> reader.setattr(file, Sattr.mode(0)),
            () -> reader.write(file, "x"),
            () -> reader.create(root, "x"),
            () -> reader.mkdir(root, "x", 0),
            () -> reader.symlink(root, "x", "y"),
            () -> reader.mknod(root, "x", 7),
            () -> reader.remove(root, "f"),
            () -> reader.rmdir(root, "d"),
            () -> reader.rename(root, "f", root, "x"),
            () -> reader.link(file, root, "x"))
        .forEach(change -> assertFails(ROFS, change));
    assertThat(reader.access(root, 0x3f)).isEqualTo(0x03);
    assertThat(reader.access(file, 0x3f)).isEqualTo(0x01);
    assertThat(reader.text(file)).isEmpty();
  }

  @Test
  void aReadOnlyVolumeIsReadOnlyWhateverTheExportSays() throws Exception {
    Bytes file = nfs.create(root, "f").handle();
    nfs.write(file, "kept");
    stop();
    ServedVolume replica =
        closeAtEnd(ServedVolume.open(VolumeOptions.of(store.toString()).withReadOnly(true)));
    NfsClient reader = connect(serve(replica, "/data" + TRUSTED));
    assertThat(reader.text(file)).isEqualTo("kept");
    assertThat(reader.access(file, 0x3f)).isEqualTo(0x01);
    assertFails(ROFS, () -> reader.write(file, "x"));
  }

  @Test
  void rootIsSquashedByDefault() {
    Bytes secret = nfs.create(root, "secret", true, Sattr.mode(0660)).handle();
    NfsClient squashed = connect(serve(volume, "/data=*(rw,insecure)"));
    assertFails(ACCES, () -> squashed.text(secret));
    assertFails(ACCES, () -> squashed.as(5, 5, 0).text(secret));
    Attrs made = squashed.as(0, 0).create(root, "f").attrs();
    assertThat(List.of(made.uid(), made.gid())).containsOnly(65_534);
    nfs.rpc.use(RpcClient.NO_CREDENTIAL);
    assertFails(ACCES, () -> nfs.text(secret));
  }

  @Test
  void exportsAreSeparateFileSystemsEvenOneInsideAnother() {
    directory("/data/inner");
    NfsClient client = connect(serve(volume, "/data=*(insecure)", "/data/inner" + TRUSTED));
    Bytes inner = client.mount("/data/inner");
    Bytes file = client.create(inner, "f").handle();
    assertThat(client.getattr(inner).fsid()).isNotEqualTo(client.getattr(root).fsid());
    assertFails(XDEV, () -> client.rename(inner, "f", root, "f"));
    assertFails(XDEV, () -> client.link(file, root, "f"));
    assertFails(ROFS, () -> client.create(client.lookup(root, "inner"), "g"));
  }

  @Test
  void listsExportsAndMounts() {
    Reply exports = nfs.rpc.call(MOUNT, 3, 5).results();
    assertThat(List.of(exports.bool(), exports.text(), exports.bool(), exports.text()))
        .isEqualTo(List.of(true, "/data", true, "127.0.0.1"));
    assertThat(exports.words()).containsExactly(0, 0);
    nfs.mkdir(root, "d", 0755);
    nfs.mount("/data/d");
    assertThat(mounts()).containsExactlyInAnyOrder("127.0.0.1:/data", "127.0.0.1:/data/d");
    assertThat(nfs.rpc.call(MOUNT, 3, 3, "/data").results().words()).isEmpty();
    assertThat(mounts()).containsExactly("127.0.0.1:/data/d");
    assertThat(nfs.rpc.call(MOUNT, 3, 4).results().words()).isEmpty();
    assertThat(mounts()).isEmpty();
  }

  private List<String> mounts() {
    Reply reply = nfs.rpc.call(MOUNT, 3, 2).results();
    List<String> mounts = new ArrayList<>();
    while (reply.bool()) {
      mounts.add(reply.text() + ":" + reply.text());
    }
    return reply.end(mounts);
  }
}
