package dev.berth.maintenance.fsck;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.Content;
import dev.berth.client.ContentWriter;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import dev.berth.client.inode.Body;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.Spelling;
import dev.berth.client.leader.RowKeys;
import dev.berth.maintenance.Checker;
import dev.berth.maintenance.Finding;
import dev.berth.metatable.Row;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * Copies what is readable of one tree's files to the same paths below {@code /lost+found/<tree>} in
 * the live tree. A copy shares the sound blocks, and has holes for the others.
 */
final class LostAndFound {
  private static final Name NAME = Name.of("lost+found");
  private static final Bytes OWN_PATH = Bytes.utf8("/lost+found/");
  private static final Attributes PRIVATE = Attributes.NONE.withMode(0700);

  /** Tells a copy that an earlier run made of the same remains from any other file. */
  private static final String SOURCE = "fsck.source";

  private final Round round;
  private final String tree;

  LostAndFound(Round round, String tree) {
    this.round = round;
    this.tree = tree;
  }

  /** Finds or makes /lost+found. What is put there has lost the protection of its directories. */
  static FileId directory(FileSystem fs) {
    Stat found = fs.lookup(fs.root(), NAME).orElseGet(() -> fs.mkdir(fs.root(), NAME, PRIVATE));
    if (!found.isDirectory() || found.uid() != 0 || (found.mode() & 077) != 0) {
      throw new BerthException(
          Errno.EEXIST, "/lost+found is not a directory for the superuser alone; move it away");
    }
    return found.id();
  }

  Finding.Remedy copy(Bytes path, Inode inode, List<Blocks.Gap> gaps) {
    List<Name> names = namesOf(path);
    Name own = names.get(names.size() - 1);
    boolean copied =
        attempt(
            path,
            fs -> create(fs, mkdirs(fs, names.subList(0, names.size() - 1)), own, inode, gaps));
    return copied ? Finding.Remedy.SALVAGED : Finding.Remedy.NONE;
  }

  /** Copies the sound files of a directory. Each of the others has been copied when it was met. */
  void copyFiles(Bytes path, Remains directory, Census census) {
    attempt(
        path,
        fs -> {
          FileId target = mkdirs(fs, namesOf(path));
          for (Row row : directory.scan(RowKeys.ENTRY)) {
            Optional<Dentry> dentry = directory.entry(row).filter(it -> it.name().isPresent());
            dentry
                .flatMap(it -> inodeOf(it.entry(), census))
                .filter(inode -> round.blocks.gaps(inode).isEmpty())
                .ifPresent(
                    inode ->
                        create(
                            fs,
                            target,
                            dentry.flatMap(Dentry::name).orElseThrow(),
                            inode,
                            List.of()));
          }
        });
  }

  /** Returns whether a directory can be copied, and so has been. */
  boolean hasCopyOf(Bytes path) {
    return attempt(path, fs -> mkdirs(fs, namesOf(path)));
  }

  /** Makes the copies so far durable. */
  void sync() {
    if (round.repair != Checker.Repair.NONE) {
      round.backstage.live().sync();
    }
  }

  /** It fails softly if the way to the copy is damaged too. */
  private boolean attempt(Bytes path, Consumer<FileSystem> copying) {
    boolean isCopy = tree.equals(Round.LIVE) && path.concat(Bytes.utf8("/")).startsWith(OWN_PATH);
    boolean isInternal = path.startsWith(Round.HIDDEN) || path.startsWith(Round.REGISTRIES);
    if (round.repair == Checker.Repair.NONE || isCopy || isInternal) {
      return false;
    }
    try {
      copying.accept(round.backstage.under(round.moment.cut().hold()));
      return true;
    } catch (BerthException e) {
      Round.requireDamage(e);
      return false;
    }
  }

  private FileId mkdirs(FileSystem fs, List<Name> names) {
    FileId directory = subdirectory(fs, directory(fs), Name.of(tree.replace('/', ',')));
    for (Name name : names) {
      directory = subdirectory(fs, directory, name);
    }
    return directory;
  }

  private static FileId subdirectory(FileSystem fs, FileId parent, Name wanted) {
    for (int attempt = 0; ; attempt++) {
      Name name = variant(wanted, attempt);
      Stat found = fs.lookup(parent, name).orElseGet(() -> fs.mkdir(parent, name, PRIVATE));
      if (found.isDirectory()) {
        return found.id();
      }
    }
  }

  private void create(
      FileSystem fs, FileId directory, Name wanted, Inode inode, List<Blocks.Gap> gaps) {
    long lost = gaps.stream().mapToLong(gap -> gap.to() - gap.from()).sum();
    String source = inode.id().number() + "." + inode.contentVersion() + "." + lost;
    for (int attempt = 0; ; attempt++) {
      Name name = variant(wanted, attempt);
      Optional<Stat> there = fs.lookup(directory, name);
      if (there.isEmpty()) {
        try (ContentWriter writer = fs.newContent(ContentWriter.Urgency.BULK)) {
          Attributes attributes = attributesOf(inode).withLabel(SOURCE, source);
          fs.create(directory, name, remainsOf(inode, gaps, writer), attributes, Expect.ABSENT);
        }
        return;
      }
      if (source.equals(there.get().labels().get(SOURCE))) {
        return;
      }
    }
  }

  private NewFile remainsOf(Inode inode, List<Blocks.Gap> gaps, ContentWriter writer) {
    if (inode.body() instanceof Body.Symlink link) {
      return new NewFile.Symlink(link.target());
    }
    if (inode.body() instanceof Body.Special special) {
      return new NewFile.Special(special.type(), special.device());
    }
    Content content = round.moment.cut().content(inode.regular().content());
    long at = 0;
    for (Blocks.Gap gap : gaps) {
      writer.append(content, at, gap.from() - at);
      writer.skip(gap.to() - gap.from());
      at = gap.to();
    }
    writer.append(content, at, content.size() - at);
    return new NewFile.Regular(writer.content());
  }

  private static Attributes attributesOf(Inode inode) {
    return Attributes.NONE
        .withUid(inode.protection().uid())
        .withGid(inode.protection().gid())
        .withMode(inode.protection().mode())
        .withXattrs(inode.notes().xattrs())
        .withAccessed(inode.times().accessed())
        .withModified(inode.times().modified());
  }

  private static Optional<Inode> inodeOf(Entry entry, Census census) {
    if (entry instanceof Entry.Embedded file) {
      return Optional.of(file.inode());
    }
    return entry instanceof Entry.Link ? census.linked(entry.id().number()) : Optional.empty();
  }

  /** The key of an older version need not be a path. */
  private static List<Name> namesOf(Bytes path) {
    return path.split('/').stream()
        .filter(part -> !part.isEmpty())
        .map(part -> Spelling.name(part).orElseGet(() -> Spelling.alias(part, 0)))
        .toList();
  }

  private static Name variant(Name name, int attempt) {
    Bytes suffix = Bytes.utf8(attempt == 0 ? "" : "~" + attempt);
    int room = Math.min(name.bytes().length(), Name.MAX_BYTES - suffix.length());
    return new Name(name.bytes().slice(0, room).concat(suffix));
  }
}
