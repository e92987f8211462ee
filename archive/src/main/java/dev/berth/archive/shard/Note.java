package dev.berth.archive.shard;

import dev.berth.Errno;
import dev.berth.archive.tree.Races;
import dev.berth.client.Attributes;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import dev.berth.client.serving.ServedFileSystem;
import java.util.Optional;

/** One name in the hidden directory where a target's shards tell each other things. Thread-safe. */
record Note(FileSystem fs, FileId directory, Name name) {
  private static final Name HIDDEN = Name.of("archive-shards");

  /** Finds or makes the directory of a target's notes. */
  static FileId directoryOf(FileSystem fs, FileId target) {
    ServedFileSystem served = ServedFileSystem.of(fs);
    FileId all = served.hiddenDirectory(HIDDEN);
    Name own = Name.of(Long.toString(target.number()));
    return served
        .subdirectory(all, own)
        .or(() -> Races.unless(() -> fs.mkdir(all, own, Attributes.NONE).id(), Errno.EEXIST))
        .or(() -> served.subdirectory(all, own))
        .orElseThrow();
  }

  Optional<Stat> read() {
    return fs.lookup(directory, name);
  }

  /** Replaces what was read, and returns false if another shard has done so first. */
  boolean replace(Optional<Stat> seen, NewFile file, Attributes attributes) {
    Expect expect = seen.map(Expect::unchanged).orElse(Expect.ABSENT);
    return Races.unless(
            () -> fs.create(directory, name, file, attributes, expect),
            Errno.EEXIST,
            Errno.ECANCELED)
        .isPresent();
  }
}
