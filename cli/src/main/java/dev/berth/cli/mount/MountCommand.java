package dev.berth.cli.mount;

import dev.berth.bridge.fuse.Mount;
import dev.berth.bridge.fuse.MountOptions;
import dev.berth.bridge.fuse.MountOptions.Allow;
import dev.berth.bridge.fuse.Mountpoint;
import dev.berth.cli.ExitCode;
import dev.berth.cli.Json;
import dev.berth.cli.ProcessOwner;
import dev.berth.cli.Subcommand;
import dev.berth.cli.UsageException;
import dev.berth.cli.serve.MetricsFlag;
import dev.berth.client.VolumeOptions;
import dev.berth.client.VolumePath;
import dev.berth.client.WriteMode;
import dev.berth.client.serving.ServedVolume;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.TypeConversionException;

/** Serves a mount until it is unmounted or a signal ends it. */
@Command(
    description = {
      "Mount the volume, until it is unmounted.",
      "It stays in the foreground. On an unmount, SIGINT or SIGTERM it commits everything, and then"
          + " exits with 0."
    })
public final class MountCommand extends Subcommand {
  /** The mount's table of inodes may take this fraction of the memory budget, on top of it. */
  private static final int INODE_SHARE = 8;

  /** Reads a write mode. */
  static final class Mode implements ITypeConverter<WriteMode> {
    @Override
    public WriteMode convert(String text) {
      return Stream.of(WriteMode.values())
          .filter(mode -> mode.name().toLowerCase(Locale.ROOT).replace('_', '-').equals(text))
          .findFirst()
          .orElseThrow(
              () ->
                  new TypeConversionException(
                      "'"
                          + text
                          + "' is not read-after-write, read-after-sync or read-after-laminate"));
    }
  }

  @Parameters(paramLabel = "MOUNTPOINT", description = "A local directory.")
  Path directory = Path.of("");

  @Option(
      names = "--path",
      paramLabel = "PATH",
      description = "The volume's directory to mount. Default: /.")
  VolumePath path = VolumePath.ROOT;

  @Option(
      names = "--allow-other",
      description = "Let other users in, by their permissions. Default: only if root mounts.")
  @Nullable Boolean allowOther;

  @Option(names = "--allow-suid", description = "Honour set-id bits of programs. Root only.")
  boolean allowSetId;

  @Option(names = "--allow-dev", description = "Let device files be opened. Root only.")
  boolean allowDevices;

  @Option(
      names = "--write-mode",
      paramLabel = "MODE",
      converter = Mode.class,
      description =
          "When other nodes see writes: read-after-write (the default), read-after-sync or read-after-laminate.")
  WriteMode writeMode = WriteMode.READ_AFTER_WRITE;

  @Option(
      names = "--laminate-on-close",
      description = "Laminate a file that was written, at its last close.")
  boolean laminateOnClose;

  @Option(
      names = "--laminate-on-chmod",
      description = "Laminate a file when its write bits are removed.")
  boolean laminateOnChmod;

  @Mixin MetricsFlag metrics = new MetricsFlag();

  @Override
  protected ExitCode run() throws IOException {
    metrics.check();
    Set<Allow> allowed = allowed();
    String store = volumeOptions().store();
    long memoryBytes = volumeOptions().memoryBytes() / INODE_SHARE;
    Mountpoint mountpoint = Mountpoint.prepare(directory);
    if (!store.contains("://")) {
      refuseToHide(mountpoint, "the store", store);
    }
    refuseToHide(mountpoint, "the temporary directory", System.getProperty("java.io.tmpdir"));
    Optional<Path> cache = volumeOptions().cacheDirectory();
    if (cache.isPresent()) {
      refuseToHide(mountpoint, "the cache", cache.get().toString());
    }
    refuseToHide(mountpoint, "Java", System.getProperty("java.home"));
    for (String jar : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
      refuseToHide(mountpoint, "Berth itself", jar);
    }
    // A new volume could not have the directory.
    ServedVolume volume = path.isRoot() ? openForServing() : openForReading();
    MountOptions options = new MountOptions(path, store, allowed, memoryBytes);
    MetricsFlag.Watch watch = closeAtEnd(metrics.start(volume, exposure()));
    Mount mount =
        startAndCloseAtEnd(() -> Mount.start(volume, mountpoint, options, watch.listener("fuse")));
    if (json()) {
      out()
          .json(
              watch
                  .addTo(new Json())
                  .put("mountpoint", mountpoint.path().toString())
                  .put("store", store)
                  .put("path", path.toBytes()));
    } else {
      out().line("Mounted " + path + " of " + tree().in(store) + " on " + mountpoint.path());
      watch.announce(out());
    }
    awaitStopOr(mount.ended());
    watch.drain();
    return ExitCode.DONE;
  }

  @Override
  protected VolumeOptions adjust(VolumeOptions options) {
    Set<VolumeOptions.LaminateOn> events = EnumSet.noneOf(VolumeOptions.LaminateOn.class);
    if (laminateOnClose) {
      events.add(VolumeOptions.LaminateOn.CLOSE);
    }
    if (laminateOnChmod) {
      events.add(VolumeOptions.LaminateOn.CHMOD);
    }
    return options.withWriteMode(writeMode).withLaminateOn(events);
  }

  private Set<Allow> allowed() {
    boolean root = ProcessOwner.current().uid() == 0;
    if (!root && (allowSetId || allowDevices)) {
      throw new UsageException("only root may give --allow-suid or --allow-dev");
    }
    Set<Allow> allowed = EnumSet.noneOf(Allow.class);
    if (allowOther == null ? root : allowOther) {
      allowed.add(Allow.OTHER_USERS);
    }
    if (allowSetId) {
      allowed.add(Allow.SET_ID);
    }
    if (allowDevices) {
      allowed.add(Allow.DEVICES);
    }
    return allowed;
  }

  /** The process would ask its own mount for what it needs to answer, and hang. */
  private static void refuseToHide(Mountpoint mountpoint, String what, String path)
      throws IOException {
    if (new File(path).getCanonicalFile().toPath().startsWith(mountpoint.path())) {
      throw new UsageException(
          "a mount on " + mountpoint.path() + " would hide " + what + "; mount somewhere else");
    }
  }
}
