package dev.berth.archive;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.out.RestorePlan;
import dev.berth.archive.out.TarRestore;
import dev.berth.archive.out.TreeRestore;
import dev.berth.archive.posix.Descriptor;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.posix.LocalPaths;
import dev.berth.archive.posix.LocalStat;
import dev.berth.archive.posix.PosixException;
import dev.berth.archive.run.Estimate;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.StoredTree;
import dev.berth.archive.tar.Compression;
import dev.berth.archive.tree.Window;
import dev.berth.client.FileType;
import dev.berth.client.Name;
import dev.berth.client.Volume;
import dev.berth.client.VolumePath;
import java.io.OutputStream;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Makes a stored directory's contents those of a local directory or of a tar stream. A local file
 * gets its name only when it is whole, and nothing outside the target is written. Like {@code cp},
 * it does not sync the local disk. One instance does one run.
 */
public final class Restorer {
  private final Run run;
  private final Supplier<Volume> opener;

  /** Prepares a run. The restorer closes the volume that {@code opener} gives. */
  public Restorer(Run run, Supplier<Volume> opener) {
    this.run = run;
    this.opener = opener;
  }

  /**
   * Restores to a local path. Unless that is a directory already, a name such as {@code x.tar.zst}
   * asks for a tar file, and a source that is one file takes the name itself.
   */
  public void restore(VolumePath source, Bytes target) {
    read(
        source,
        (tree, volumeId) -> {
          run.store().requireOutside(target);
          try {
            restore(tree, volumeId, target);
          } catch (PosixException e) {
            throw e.about(target);
          }
        });
  }

  /** Writes a plain tar stream and closes it. After a failure it lacks its end. */
  public void restore(VolumePath source, OutputStream tar) {
    read(
        source,
        (tree, volumeId) -> {
          if (run.isDry()) {
            RestorePlan.show(run, tree, Optional.empty());
          } else {
            TarRestore.restore(run, tree, tar, Compression.NONE);
          }
        });
  }

  private void read(VolumePath source, BiConsumer<StoredTree, String> work) {
    run.perform(
        source.toBytes(),
        () -> {
          Volume volume = opener.get();
          run.withVolume(
              volume,
              fs -> {
                StoredTree tree = StoredTree.find(run, fs, source);
                Estimate.stored(run, tree);
                work.accept(tree, volume.id());
              });
        });
  }

  private void restore(StoredTree tree, String volumeId, Bytes target) {
    boolean exists = Descriptor.stat(target).filter(LocalStat::isDirectory).isPresent();
    if (Descriptor.stat(target)
        .map(LocalStat::type)
        .filter(
            type ->
                type != FileType.REGULAR && type != FileType.DIRECTORY && type != tree.top().type())
        .isPresent()) {
      throw new BerthException(
          Errno.EEXIST,
          target + " is a device, FIFO or socket, and would be replaced; use 'berth cat' or '-'");
    }
    boolean isDirectory = exists || LocalPaths.last(target).isEmpty();
    Optional<Compression> tar = Compression.ofFileName(target).filter(unused -> !isDirectory);
    if (run.isDry()) {
      RestorePlan.show(
          run, tree, exists ? Optional.of(LocalDirectory.open(target)) : Optional.empty());
    } else if (!tree.top().isDirectory()) {
      Name name = isDirectory ? tree.path().name() : new Name(LocalPaths.last(target));
      into(
          isDirectory ? target : LocalPaths.parent(target),
          directory -> TreeRestore.restoreFile(run, tree, volumeId, directory, name));
    } else if (tar.isPresent()) {
      Name name = new Name(LocalPaths.last(target));
      into(
          LocalPaths.parent(target),
          directory -> TarRestore.restore(run, tree, directory, name, tar.get()));
    } else {
      into(target, directory -> TreeRestore.restore(run, tree, volumeId, directory));
    }
  }

  /** The workers stop before the directory closes, since they use its descriptors. */
  private void into(Bytes path, Consumer<LocalDirectory> work) {
    try (LocalDirectory directory = LocalDirectory.create(path);
        Window workers = run.window()) {
      work.accept(directory);
    }
  }
}
