package dev.berth.cli.bench;

import static java.util.Objects.requireNonNullElse;

import dev.berth.Bytes;
import dev.berth.cli.ExitCode;
import dev.berth.cli.Subcommand;
import dev.berth.cli.UsageException;
import dev.berth.client.VolumeOptions;
import dev.berth.client.WriteMode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/**
 * {@code berth bench}. What it opens is closed in reverse: the crew, and then its scratch space.
 */
@Command(
    description = {
      "Measure a workload, in a scratch directory that is removed afterwards.",
      "  directory         Create, list, look up and remove the files of one huge directory",
      "  shared-directory  Several nodes create files in one directory",
      "  ior-hard          Several nodes write interleaved records of one file",
      "  mdtest-easy       Create, stat and delete empty files, a directory for each worker",
      "  mdtest-hard       Write, stat, read and delete small files in shared directories",
      "  large-files       Write large files, and read them cold",
      "  s3-objects        Put, get and delete small objects at any S3 endpoint",
      "  archive           Archive a local tree twice, restore it and verify it"
    })
public final class BenchCommand extends Subcommand {
  @Parameters(index = "0", paramLabel = "WORKLOAD", description = "One of those above.")
  String name = "";

  @Mixin BenchFlags flags = new BenchFlags();

  private Workload workload = Workload.DIRECTORY;

  @Override
  protected ExitCode run() throws IOException {
    workload = Workload.named(name);
    flags.check(workload);
    switch (workload) {
      case DIRECTORY -> {
        HugeDirectory.Order order = flags.order();
        VolumeSite site = volumeSite(volumeOptions());
        new HugeDirectory(bench(), site, order).run();
      }
      case SHARED_DIRECTORY -> {
        VolumeSite site = volumeSite(volumeOptions());
        new SharedDirectory(bench(), site).run();
      }
      case IOR_HARD -> {
        VolumeSite site = volumeSite(volumeOptions().withWriteMode(WriteMode.READ_AFTER_SYNC));
        new IorHard(bench(), site).run();
      }
      case MDTEST_EASY, MDTEST_HARD, LARGE_FILES -> runAnywhere();
      case S3_OBJECTS -> runSmallObjects();
      case ARCHIVE -> runArchive();
    }
    return ExitCode.DONE;
  }

  private void runAnywhere() throws IOException {
    List<Path> mounts = flags.mounts;
    Site site =
        mounts == null
            ? volumeSite(volumeOptions())
            : startAndCloseAtEnd(() -> new MountedSite(mounts, Optional.ofNullable(flags.remount)));
    switch (workload) {
      case MDTEST_EASY -> Mdtest.easy(bench(), site);
      case MDTEST_HARD -> Mdtest.hard(bench(), site);
      default -> new LargeFiles(bench(), site).run();
    }
  }

  private void runSmallObjects() {
    S3Endpoint endpoint =
        closeAtEnd(
            new S3Endpoint(
                flags.endpoint(),
                requireNonNullElse(flags.region, "us-east-1"),
                new VolumeOptions.StoreKeys(key("BERTH_ACCESS_KEY"), key("BERTH_SECRET_KEY"))));
    Optional<String> bucket = Optional.ofNullable(flags.bucket);
    SmallObjects objects =
        startAndCloseAtEnd(() -> new SmallObjects(endpoint, bucket, flags.prefixes()));
    objects.run(bench());
  }

  private String key(String variable) {
    return terminal()
        .variable(variable)
        .orElseThrow(() -> new UsageException("s3-objects needs the endpoint's " + variable));
  }

  private void runArchive() {
    Path source = flags.source();
    Path parent =
        requireNonNullElse(flags.restoreIn, Path.of(System.getProperty("java.io.tmpdir")));
    MountedSite local =
        startAndCloseAtEnd(() -> new MountedSite(List.of(parent), Optional.empty()));
    VolumeSite site = volumeSite(volumeOptions());
    Optional<Bytes> embeddedStore =
        Optional.of(volumeOptions().store())
            .filter(store -> !store.startsWith("s3://"))
            .map(Bytes::utf8);
    new ArchiveTrip(bench(), site, embeddedStore).run(source, local.path().resolve("tree"));
  }

  private VolumeSite volumeSite(VolumeOptions options) {
    tree().requireWholeVolume();
    // It makes the volume if there is none. Left open, it would be one node more.
    openForWriting().close();
    return startAndCloseAtEnd(() -> new VolumeSite(options, flags.nodes(workload)));
  }

  private Bench bench() {
    Crew crew = closeAtEnd(new Crew(flags.threads(workload)));
    return new Bench(flags.count(workload), flags.sizeBytes(workload), crew, this::print);
  }

  private void print(Figures figures) {
    if (json()) {
      out().json(figures.toJson(workload.label()));
    } else {
      out().line(figures.toText());
    }
    out().flush();
  }
}
