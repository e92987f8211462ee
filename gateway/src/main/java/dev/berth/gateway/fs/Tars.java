package dev.berth.gateway.fs;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Stat;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Reply;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Optional;
import java.util.concurrent.Semaphore;

/** A directory as a tar stream, in both directions. Thread-safe. */
final class Tars {
  /** Each stream has buffers, threads and indexes of its own. */
  private static final int MAX_STREAMS = 4;

  private static final int READ_AND_SEARCH = 5;
  private static final int WRITE_AND_SEARCH = 3;

  private final TarCodec codec;
  private final Semaphore streams = new Semaphore(MAX_STREAMS);

  Tars(TarCodec codec) {
    this.codec = codec;
  }

  Reply pack(FileCall call) {
    Format format = Format.named(call.query().text("compression").orElse("none"));
    boolean partial = call.query().flag("partial", false);
    Place place = call.follow().allow(Use.READ, Reach.TREE);
    Stat directory = permitting(place.directory(), READ_AND_SEARCH);
    TarCodec.Omissions omissions =
        (entry, cause) -> {
          // Damage is never passed over, since nothing in the stream could tell of it.
          if (!partial || cause.errno() == Errno.EBADMSG) {
            throw cause.about(entry).about(call.path());
          }
        };
    Bytes name = place.path().isRoot() ? Bytes.utf8("root") : place.name().bytes();
    ServedFileSystem files = place.files();
    return Reply.ok()
        .headers(Reads.attachment(name.concat(Bytes.utf8(format.suffix))))
        .header("Content-Type", format.type)
        .stream(
            out -> {
              admit();
              try {
                codec.pack(files, directory, format.compression, synced(files, out), omissions);
              } finally {
                streams.release();
              }
            });
  }

  Reply unpack(FileCall call) {
    Place place = call.follow().allow(Use.UNPACK, Reach.TREE);
    if (place.path().isRoot()) {
      throw new BerthException(Errno.EINVAL, "a stream may not span top-level directories");
    }
    // What can be refused is refused before the body, and nothing is made until that is checked.
    Optional<Stat> existing =
        place.file().map(any -> permitting(place.directory(), WRITE_AND_SEARCH));
    if (!call.makesParents()) {
      place.parent(false);
    }
    admit();
    try {
      InputStream tar = call.call().payload().open(call.call()::newContent);
      Stat directory = existing.orElseGet(() -> make(place));
      Zone zone = place.zone();
      TarCodec.Recipient recipient =
          new TarCodec.Recipient(
              zone.credentials(), zone.hasUid(), zone.newObject().toAttributes().labels());
      Incomplete.Collector omitted = new Incomplete.Collector();
      TarCodec.Totals totals = codec.unpack(place.files(), directory, recipient, tar, omitted);
      omitted.requireNone();
      return Json.reply(
          existing.isPresent() ? 200 : 201,
          Json.object().put("files", totals.files()).put("directories", totals.directories()));
    } finally {
      streams.release();
    }
  }

  private void admit() {
    if (!streams.tryAcquire()) {
      throw ErrorCode.SLOW_DOWN.because("The server is busy with " + MAX_STREAMS + " tar streams.");
    }
  }

  private static Stat make(Place place) {
    return place.files().stat(place.subdirectory(place.parent(true), place.name()));
  }

  private static Stat permitting(Stat directory, int rights) {
    if (!directory.allows(rights)) {
      throw new BerthException(Errno.EACCES, "permission denied");
    }
    return directory;
  }

  /** The walk goes on while the reply is sent, so what it has seen is synced before each piece. */
  private static OutputStream synced(ServedFileSystem files, OutputStream reply) {
    return new FilterOutputStream(reply) {
      @Override
      public void write(int one) throws IOException {
        write(new byte[] {(byte) one}, 0, 1);
      }

      @Override
      public void write(byte[] bytes, int offset, int length) throws IOException {
        files.sync();
        out.write(bytes, offset, length);
      }
    };
  }

  private record Format(TarCodec.Compression compression, String type, String suffix) {
    static Format named(String name) {
      return switch (name) {
        case "none" -> new Format(TarCodec.Compression.NONE, "application/x-tar", ".tar");
        case "gzip" -> new Format(TarCodec.Compression.GZIP, "application/gzip", ".tar.gz");
        case "zstd" -> new Format(TarCodec.Compression.ZSTD, "application/zstd", ".tar.zst");
        default -> throw ErrorCode.INVALID_ARGUMENT.because("compression is none, gzip or zstd.");
      };
    }
  }
}
