package dev.berth.cli.tree;

import dev.berth.cli.ExitCode;
import dev.berth.cli.Json;
import dev.berth.cli.Text;
import dev.berth.cli.UsageException;
import dev.berth.client.FileSystem;
import dev.berth.client.Stat;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Add up the lengths of files, in bytes.")
public final class DuCommand extends TreeCommand {
  @Parameters(paramLabel = "PATH", converter = Operand.Converter.class, description = "Default: /.")
  List<Operand> operands = new ArrayList<>();

  @Option(
      names = {"-s", "--summarize"},
      description = "Show only a total for each PATH.")
  boolean summarize;

  @Option(
      names = {"-d", "--max-depth"},
      paramLabel = "N",
      description = "Show totals down to N levels.")
  int maxDepth = Integer.MAX_VALUE;

  @Option(
      names = {"-a", "--all"},
      description = "Show files too.")
  boolean all;

  @Option(
      names = {"-h", "--human-readable"},
      description = "Show sizes in KiB, MiB and so on.")
  boolean human;

  @Option(names = "-b", description = "Always on: sizes are lengths in bytes.")
  boolean habit;

  @Override
  protected ExitCode run() {
    if (maxDepth < 0) {
      throw new UsageException("--max-depth cannot be negative");
    }
    FileSystem fs = reader();
    Outcome outcome = new Outcome(terminal());
    Total everything = new Total(null, closeAtEnd(new HardLinks()));
    return forEach(
        operands, outcome, operand -> Walk.run(fs, operand.find(fs), everything, outcome));
  }

  /** The sums for one entry and all below it. */
  private final class Total implements Walk.Visitor {
    private final @Nullable Total parent;
    private final HardLinks counted;
    private long bytes;
    private long files;
    private long directories;

    Total(@Nullable Total parent, HardLinks counted) {
      this.parent = parent;
      this.counted = counted;
    }

    @Override
    public Optional<Walk.Visitor> visit(Node node) {
      Stat stat = node.stat();
      Total own = new Total(this, counted);
      if (stat.isDirectory()) {
        own.directories = 1;
        return Optional.of(own);
      }
      if (counted.recall(stat).isEmpty()) {
        counted.remember(stat, stat.id());
        own.files = 1;
        own.bytes = stat.size();
        own.leave(node);
      }
      return Optional.empty();
    }

    @Override
    public void leave(Node node) {
      if (parent != null) {
        // Eight sparse files can pass the largest long.
        parent.bytes += Math.min(bytes, Long.MAX_VALUE - parent.bytes);
        parent.files += files;
        parent.directories += directories;
      }
      boolean shown = !summarize && node.depth() <= maxDepth && (all || node.stat().isDirectory());
      if (shown || node.depth() == 0) {
        print(node);
      }
    }

    private void print(Node node) {
      if (json()) {
        Json total = new Json().put("path", node.path()).put("bytes", bytes);
        out().json(total.put("files", files).put("directories", directories));
      } else {
        out().columns(human ? Text.size(bytes) : Long.toString(bytes), node.path().toString());
      }
    }
  }
}
