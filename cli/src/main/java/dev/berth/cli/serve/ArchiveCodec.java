package dev.berth.cli.serve;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.TarStreams;
import dev.berth.archive.in.Recipient;
import dev.berth.archive.run.Listener;
import dev.berth.archive.run.Progress;
import dev.berth.archive.run.Progress.Count;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.Settings;
import dev.berth.archive.tar.Compression;
import dev.berth.client.FileSystem;
import dev.berth.client.Stat;
import dev.berth.gateway.access.Action;
import dev.berth.gateway.fs.TarCodec;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.Optional;

/** Lets the gateway's tar streams be the archiver's. */
final class ArchiveCodec implements TarCodec {
  private static final int THREADS = 4;
  private static final Settings WHOLE_TREE =
      new Settings(
          List.of(), Optional.empty(), false, 0, Optional.empty(), THREADS, Optional.empty());

  @Override
  public void pack(
      FileSystem files,
      Stat directory,
      Compression compression,
      OutputStream tar,
      Omissions omissions) {
    streams(files, new Progress(), omissions)
        .pack(directory, tar, dev.berth.archive.tar.Compression.valueOf(compression.name()));
  }

  @Override
  public Totals unpack(
      FileSystem files, Stat directory, Recipient who, InputStream tar, Omissions omissions) {
    Progress progress = new Progress();
    streams(files, progress, omissions)
        .unpack(
            tar,
            directory,
            dev.berth.archive.in.Recipient.of(who.ids(), who.setsPermissions(), who.labels()));
    return new Totals(
        progress.get(Count.FILES) + progress.get(Count.UNCHANGED), progress.get(Count.DIRECTORIES));
  }

  private static TarStreams streams(FileSystem files, Progress progress, Omissions omissions) {
    return new TarStreams(new Run(WHOLE_TREE, progress, new Relay(omissions)), files);
  }

  /** A reply has room for problems only. */
  private record Relay(Omissions omissions) implements Listener {
    @Override
    public void problem(Bytes path, String reason) {
      problem(path, new BerthException(Errno.EINVAL, reason));
    }

    @Override
    public void problem(Bytes path, BerthException cause) {
      omissions.add(path, cause);
    }

    @Override
    public void notice(String message) {}

    @Override
    public void planned(Action action, Bytes path) {}

    @Override
    public boolean wantsTotal() {
      return false;
    }
  }
}
