package dev.berth.bridge.nfs;

import dev.berth.client.FileId;
import dev.berth.client.Volume;
import dev.berth.client.serving.ServedVolume;
import java.util.HexFormat;

/**
 * NFS clients keep their handles across an upgrade, so those belong to what a release has stored.
 */
public final class ReleasedHandles {
  private ReleasedHandles() {}

  /** Returns the handle of an exported directory. The first call makes the volume's key. */
  public static String of(Volume volume, FileId directory) {
    Handle handle = new Handle(directory.number(), directory);
    return HexFormat.of().formatHex(Handles.of(ServedVolume.of(volume)).seal(handle));
  }
}
