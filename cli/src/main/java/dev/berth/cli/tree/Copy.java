package dev.berth.cli.tree;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.cli.Json;
import dev.berth.client.Attributes;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import java.util.Map;
import java.util.Optional;

/** Copies one file or tree. Each file appears whole, and no data moves. Not thread-safe. */
final class Copy {
  private final FileSystem fs;
  private final Transfer transfer;
  private final HardLinks copies;
  private final boolean noClobber;
  private long copied;

  Copy(FileSystem fs, Transfer transfer, HardLinks copies, boolean noClobber) {
    this.fs = fs;
    this.transfer = transfer;
    this.copies = copies;
    this.noClobber = noClobber;
  }

  Json run(Outcome outcome) {
    Walk.run(transfer.sourceTree(), transfer.source(), this::copyTop, outcome);
    return transfer.json().put("copied", copied);
  }

  private Optional<Walk.Visitor> copyTop(Node top) {
    VolumePath to = transfer.to();
    Optional<Stat> existing = Operand.of(to).findLinkIfPresent(fs).map(Node::stat);
    if (top.stat().isDirectory()) {
      // The user named this directory, so a link to it will do. Below it none is followed.
      Optional<Stat> followed = Operand.of(to).followIfPresent(fs).map(Node::stat);
      Optional<Stat> directory = followed.filter(Stat::isDirectory);
      requireOutsideSource(directory.map(Stat::id).orElse(transfer.directory()));
      if (directory.isPresent()) {
        return Optional.of(new Into(directory.get().id(), false));
      }
    }
    if (existing.isPresent() && !noClobber && isWithinTree()) {
      transfer.requireDistinct(fs, existing.get());
    }
    return copy(top.stat(), transfer.directory(), to.name(), existing);
  }

  private void requireOutsideSource(FileId directory) {
    FileId at = directory;
    while (!isSource(at)) {
      if (at.number() == fs.root().number()) {
        return;
      }
      at = fs.parent(at);
    }
    throw intoItself();
  }

  private Optional<Walk.Visitor> copy(
      Stat source, FileId directory, Name name, Optional<Stat> existing) {
    if (existing.isPresent() && existing.get().isDirectory() != source.isDirectory()) {
      throw source.isDirectory()
          ? new BerthException(Errno.ENOTDIR, "a directory cannot replace the file " + name)
          : new BerthException(Errno.EISDIR, "a file cannot replace the directory " + name);
    }
    if (!source.isDirectory()) {
      if (existing.isEmpty() || !noClobber) {
        copyFile(source, directory, name);
      }
      return Optional.empty();
    }
    // The target may hold the source, as in 'cp -r /a/a /' with a directory /a/a/a.
    if (existing.isPresent() && isSource(existing.get().id())) {
      throw intoItself();
    }
    Stat target = existing.orElseGet(() -> fs.mkdir(directory, name, attributesOf(source)));
    return Optional.of(new Into(target.id(), existing.isEmpty()));
  }

  private void copyFile(Stat source, FileId directory, Name name) {
    Expect expect = noClobber ? Expect.ABSENT : Expect.ANY;
    Optional<FileId> earlier = copies.recall(source);
    if (earlier.isPresent()) {
      fs.link(earlier.get(), directory, name, expect);
    } else {
      Stat copy = fs.create(directory, name, likeness(source), attributesOf(source), expect);
      copies.remember(source, copy.id());
    }
    copied++;
  }

  private NewFile likeness(Stat source) {
    return switch (source.type()) {
      case REGULAR -> new NewFile.Regular(transfer.sourceTree().content(source));
      case SYMLINK -> new NewFile.Symlink(source.target());
      default -> new NewFile.Special(source.type(), source.device());
    };
  }

  private static Attributes attributesOf(Stat source) {
    Attributes attributes =
        Attributes.NONE
            .withMode(source.mode())
            .withUid(source.uid())
            .withGid(source.gid())
            .withAccessed(source.accessed())
            .withModified(source.modified())
            .withXattrs(source.xattrs());
    for (Map.Entry<String, String> label : source.labels().entrySet()) {
      attributes = attributes.withLabel(label.getKey(), label.getValue());
    }
    return attributes;
  }

  private boolean isSource(FileId directory) {
    return isWithinTree() && directory.number() == transfer.source().stat().id().number();
  }

  /** In another tree, a file of the same id is another file. */
  private boolean isWithinTree() {
    return transfer.sourceTree().equals(fs);
  }

  private static BerthException intoItself() {
    return new BerthException(Errno.EINVAL, "cannot copy a directory into itself");
  }

  /** Fills one directory of the copy. */
  private final class Into implements Walk.Visitor {
    private final FileId directory;
    private final boolean isNew;

    Into(FileId directory, boolean isNew) {
      this.directory = directory;
      this.isNew = isNew;
    }

    @Override
    public Optional<Walk.Visitor> visit(Node node) {
      Name name = new Name(node.name());
      Optional<Stat> existing = isNew ? Optional.empty() : fs.lookup(directory, name);
      return copy(node.stat(), directory, name, existing);
    }

    /** Adding entries has changed the directory's time, so its attributes come last. */
    @Override
    public void leave(Node source) {
      if (isNew || !noClobber) {
        fs.setAttributes(directory, attributesOf(source.stat()));
        copied++;
      }
    }
  }
}
