package dev.berth.cli.tree;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.cli.ExitCode;
import dev.berth.cli.ProcessOwner;
import dev.berth.cli.UsageException;
import dev.berth.client.Attributes;
import dev.berth.client.Credentials;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Make directories.")
public final class MkdirCommand extends TreeCommand {
  @Parameters(paramLabel = "PATH", arity = "1..*", converter = Operand.Converter.class)
  List<Operand> operands = new ArrayList<>();

  @Option(
      names = {"-p", "--parents"},
      description = "Make missing parents, and accept a directory that exists.")
  boolean parents;

  @Option(
      names = {"-m", "--mode"},
      paramLabel = "OCTAL",
      description = "The mode; by default 777 less the umask.")
  @Nullable String mode;

  @Override
  protected ExitCode run() {
    if (mode != null && !mode.matches("0?[0-7]{1,4}")) {
      throw new UsageException("'" + mode + "' is not an octal mode such as 750");
    }
    // The group and the umask go in as the caller's, so that a set-group-id parent and a default
    // ACL override them as they would on a local disk.
    ProcessOwner owner = ProcessOwner.current();
    FileSystem fs =
        openForWriting().fileSystem(new Credentials(0, owner.gid(), List.of(), owner.umask()));
    Attributes usual = Attributes.NONE.withUid(owner.uid()).withMode(0777);
    return forEach(
        operands,
        new Outcome(terminal()),
        operand -> {
          Stat made = make(fs, operand.path(), usual);
          acknowledge(fs, StatFormat.json(new Node(operand.path().toBytes(), made, 0)));
        });
  }

  private Stat make(FileSystem fs, VolumePath path, Attributes usual) {
    FileId parent = (parents ? fs.mkdirs(path.parent(), usual) : parentOf(fs, path)).id();
    if (path.isRoot() || fs.lookup(parent, path.name()).isPresent()) {
      Stat existing = parents ? fs.resolve(path) : null;
      if (existing == null || !existing.isDirectory()) {
        throw new BerthException(Errno.EEXIST, "exists already");
      }
      return existing;
    }
    if (mode == null) {
      return fs.mkdir(parent, path.name(), usual);
    }
    int exact = Integer.parseInt(mode, 8);
    Stat made = fs.mkdir(parent, path.name(), usual.withMode(exact));
    return fs.setAttributes(made.id(), Attributes.NONE.withMode(exact | (made.mode() & 02000)));
  }

  private static Stat parentOf(FileSystem fs, VolumePath path) {
    return Operand.of(path.parent())
        .followIfPresent(fs)
        .orElseThrow(
            () -> new BerthException(Errno.ENOENT, "its parent is missing; add -p to make it"))
        .stat();
  }
}
