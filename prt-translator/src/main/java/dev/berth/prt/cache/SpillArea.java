package dev.berth.prt.cache;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.BerthException;
import dev.berth.Errno;
import java.io.BufferedOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Local room for objects that wait for the store: up to half the cache's size. Thread-safe; no
 * method but {@link #close} waits.
 *
 * <p>Its files have no names. So a process that dies leaves nothing behind, and removing the
 * directory takes nothing from one that lives.
 */
public final class SpillArea {
  /** Several objects share a file if that is what it takes to keep to this many descriptors. */
  private static final int MAX_FILES = 256;

  private static final int TRANSFER_BYTES = 256 << 10;

  /** Every commit waits behind a spilled pack, while the node keeps its leases. */
  private static final int PATIENCE_MINUTES = 2;

  private static final String PREFIX = "spill-";

  private final CacheDirectory directory;
  private final LongConsumer onGrowth;
  private final Executor writer = CacheDirectory.threads("berth-spill", 1);
  private final Executor readers = CacheDirectory.threads("berth-spill-read", 4);

  private final AtomicLong usedBytes = new AtomicLong();

  // Confined to the writer's thread.
  private final List<SpillFile> files = new ArrayList<>();
  private @Nullable SpillFile current;

  private static final class SpillFile {
    final FileChannel channel;
    long bytes;
    int objects;

    SpillFile(FileChannel channel) {
      this.channel = channel;
    }
  }

  /** One object's bytes. Its checksum stays in memory. */
  public final class Spilled {
    private final SpillFile file;
    private final long start;
    private final int length;
    private final long checksum;

    private Spilled(SpillFile file, long start, int length, long checksum) {
      this.file = file;
      this.start = start;
      this.length = length;
      this.checksum = checksum;
    }

    /** Reads a range, unverified. */
    public CompletableFuture<byte[]> read(int offset, int count) {
      return CompletableFuture.supplyAsync(() -> readNow(start + offset, count), readers)
          .orTimeout(PATIENCE_MINUTES, TimeUnit.MINUTES)
          .exceptionallyCompose(
              failure ->
                  failedFuture(
                      failure instanceof TimeoutException
                          ? lost("cannot be read back (the disk hangs)", null)
                          : failure));
    }

    /** Reads it all, and fails unless it is as it was written. */
    public CompletableFuture<byte[]> readAll() {
      return read(0, length)
          .thenApply(
              bytes -> {
                CRC32C crc = new CRC32C();
                crc.update(bytes);
                if (crc.getValue() != checksum) {
                  throw damaged();
                }
                return bytes;
              });
    }

    public BerthException damaged() {
      return lost("came back changed", null);
    }

    /** Frees it, once. Reads that are under way may fail. */
    public void release() {
      writer.execute(() -> forget(file));
    }

    private byte[] readNow(long position, int count) {
      byte[] bytes = new byte[count];
      try {
        for (int done = 0, read; done < count; done += read) {
          ByteBuffer part = ByteBuffer.wrap(bytes, done, Math.min(TRANSFER_BYTES, count - done));
          read = file.channel.read(part, position + done);
          if (read < 0) {
            throw new EOFException("it has been cut short");
          }
        }
      } catch (IOException e) {
        throw lost("cannot be read back (" + e.getMessage() + ")", e);
      }
      return bytes;
    }
  }

  SpillArea(CacheDirectory directory, LongConsumer onGrowth) {
    this.directory = directory;
    this.onGrowth = onGrowth;
  }

  public long usedBytes() {
    return usedBytes.get();
  }

  /** Writes an object, or gives nothing if there is no room or the disk fails. */
  public CompletableFuture<Optional<Spilled>> write(List<byte[]> parts) {
    return CompletableFuture.supplyAsync(
        () -> {
          try {
            int length = parts.stream().mapToInt(part -> part.length).sum();
            return hasRoom(length) ? Optional.of(append(parts, length)) : Optional.empty();
          } catch (IOException e) {
            directory.warn(e);
            return Optional.empty();
          }
        },
        writer);
  }

  void close() {
    writer.execute(() -> List.copyOf(files).forEach(this::discard));
  }

  /** It may dip into the disk's reserve, since the read cache then gives way. */
  private boolean hasRoom(int length) throws IOException {
    directory.prepare();
    CacheDirectory.Free free = directory.free();
    return usedBytes() + length <= directory.sizeBytes() / 2
        && length <= free.bytes() - free.reserveBytes() / 2;
  }

  private Spilled append(List<byte[]> parts, int length) throws IOException {
    if (current == null || current.bytes >= directory.sizeBytes() / 2 / MAX_FILES) {
      current = newFile();
    }
    SpillFile file = current;
    long start = file.bytes;
    file.objects++;
    file.bytes += length;
    grow(length);
    CRC32C crc = new CRC32C();
    parts.forEach(crc::update);
    try {
      // Closing the stream would close the file.
      OutputStream out =
          new BufferedOutputStream(
              Channels.newOutputStream(file.channel.position(start)), TRANSFER_BYTES);
      for (byte[] part : parts) {
        out.write(part);
      }
      out.flush();
    } catch (IOException e) {
      current = null;
      forget(file);
      throw e;
    }
    return new Spilled(file, start, length, crc.getValue());
  }

  /** A process killed between making a file and unlinking it leaves an empty one. */
  private SpillFile newFile() throws IOException {
    try (DirectoryStream<Path> left = Files.newDirectoryStream(directory.root(), PREFIX + "*")) {
      for (Path path : left) {
        Files.deleteIfExists(path);
      }
    }
    Path path = directory.resolve(PREFIX + UUID.randomUUID());
    SpillFile file =
        new SpillFile(FileChannel.open(path, CREATE_NEW, READ, WRITE, DELETE_ON_CLOSE));
    files.add(file);
    return file;
  }

  private void forget(SpillFile file) {
    if (--file.objects == 0) {
      discard(file);
    }
  }

  private void discard(SpillFile file) {
    if (files.remove(file)) {
      current = current == file ? null : current;
      grow(-file.bytes);
      try {
        file.channel.close();
      } catch (IOException e) {
        directory.warn(e);
      }
    }
  }

  private void grow(long bytes) {
    usedBytes.addAndGet(bytes);
    onGrowth.accept(bytes);
  }

  private BerthException lost(String how, @Nullable IOException cause) {
    return new BerthException(
        Errno.EIO,
        "data that was spilled to "
            + directory
            + " "
            + how
            + ", so changes that were not synced are lost; check that disk, and start again",
        cause);
  }
}
