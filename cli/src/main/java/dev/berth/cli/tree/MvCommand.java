package dev.berth.cli.tree;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.cli.Json;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import java.util.Optional;
import picocli.CommandLine.Command;

@Command(description = "Move or rename, atomically.")
public final class MvCommand extends TransferCommand {
  @Override
  Node source(FileSystem fs, Operand operand) {
    if (operand.path().isRoot() || operand.endsInDots()) {
      throw new BerthException(Errno.EINVAL, "'/', '.' and '..' cannot be moved");
    }
    return operand.findLink(fs);
  }

  @Override
  Json transfer(FileSystem fs, Transfer transfer, Outcome outcome) {
    VolumePath from = VolumePath.of(transfer.source().path());
    VolumePath to = transfer.to();
    Optional<Stat> existing = fs.lookup(transfer.directory(), to.name());
    if (existing.isPresent() && noClobber) {
      return transfer.json().put("moved", false);
    } else if (existing.isPresent()) {
      transfer.requireDistinct(fs, existing.get());
    }
    FileId directory = fs.resolve(from.parent()).id();
    Expect expect = noClobber ? Expect.ABSENT : Expect.ANY;
    try {
      fs.rename(directory, from.name(), transfer.directory(), to.name(), expect);
    } catch (BerthException e) {
      throw e.about("cannot move to " + to);
    }
    return transfer.json().put("moved", true);
  }
}
