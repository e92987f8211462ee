package dev.berth.bridge.nfs;

import dev.berth.Bytes;
import dev.berth.bridge.nfs.export.Export;
import dev.berth.bridge.nfs.rpc.Program;
import dev.berth.client.Credentials;
import dev.berth.client.FileId;
import dev.berth.client.serving.OperationListener;
import dev.berth.client.serving.ServedVolume;
import java.util.List;

/** NFS and MOUNT without a socket, with all of a volume exported to all. */
public final class Programs {
  private final ServedVolume volume;
  private final Handles handles = new Handles(new byte[32]);

  public Programs(ServedVolume volume) {
    this.volume = volume;
  }

  public List<Program> all() {
    List<Export> exports = Export.parse(List.of(Bytes.utf8("/=*(rw,no_root_squash,insecure)")));
    Shares shares = new Shares(exports, false);
    return List.of(
        new NfsProgram(volume, shares, handles, OperationListener.NONE),
        new MountProgram(volume, shares, handles));
  }

  public byte[] handleOf(FileId file) {
    return handles.seal(new Handle(volume.fileSystem(Credentials.ROOT).root().number(), file));
  }
}
