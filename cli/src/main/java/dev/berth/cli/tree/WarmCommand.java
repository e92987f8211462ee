package dev.berth.cli.tree;

import dev.berth.cli.ExitCode;
import dev.berth.cli.Json;
import dev.berth.cli.Text;
import dev.berth.cli.UsageException;
import dev.berth.client.Credentials;
import dev.berth.client.FileSystem;
import dev.berth.client.FileType;
import dev.berth.client.serving.ServedVolume;
import dev.berth.client.serving.Warming;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    description = {
      "Fetch the data of files and trees into the cache on local disk.",
      "Any process of this user with the same --cache-dir then reads it from there."
    })
public final class WarmCommand extends TreeCommand {
  @Parameters(paramLabel = "PATH", arity = "1..*", converter = Operand.Converter.class)
  List<Operand> operands = new ArrayList<>();

  private long files;

  @Override
  protected ExitCode run() {
    Path directory =
        volumeOptions()
            .cacheDirectory()
            .orElseThrow(() -> new UsageException("there is no cache to warm; give --cache-dir"));
    ServedVolume volume = openForReading();
    FileSystem fs = volume.fileSystem(Credentials.ROOT);
    Outcome outcome = new Outcome(terminal());
    try (Warming warming = volume.newWarming()) {
      Walk.Visitor adder = adder(fs, warming);
      ExitCode code = forEach(operands, outcome, it -> Walk.run(fs, it.follow(fs), adder, outcome));
      if (code != ExitCode.FAILED) {
        report(warming.finish(), directory);
      }
      return code;
    }
  }

  private Walk.Visitor adder(FileSystem fs, Warming warming) {
    return new Walk.Visitor() {
      @Override
      public Optional<Walk.Visitor> visit(Node node) {
        if (node.stat().type() == FileType.REGULAR) {
          warming.add(fs.content(node.stat()));
          files++;
        }
        return node.stat().isDirectory() ? Optional.of(this) : Optional.empty();
      }
    };
  }

  private void report(Warming.Result result, Path directory) {
    if (json()) {
      Json counts = new Json().put("files", files).put("cachedBytes", result.cachedBytes());
      out().json(counts.put("fetchedBytes", result.fetchedBytes()));
    } else {
      out()
          .line(
              "Warmed %d %s: %s in %s, of which %s had to be fetched"
                  .formatted(
                      files,
                      files == 1 ? "file" : "files",
                      Text.size(result.cachedBytes()),
                      directory,
                      Text.size(result.fetchedBytes())));
    }
  }
}
