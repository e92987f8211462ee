package dev.berth.prt.store;

import dev.berth.Bytes;
import java.io.EOFException;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * A store in a local directory, with each object in the file that its key names. Any number of
 * processes may share it. The first write creates the directory; nothing else does.
 */
public final class LocalStore implements ObjectStore {
  private final Path root;
  private final String location;
  private final LocalWriter writer;
  private final RequestPool pool;

  public LocalStore(Path directory) {
    root = directory.toAbsolutePath();
    location = Bytes.utf8(directory.toString()).toString();
    writer = new LocalWriter(root);
    pool = new RequestPool(location, new LocalErrors(root, location));
  }

  @Override
  public CompletableFuture<Void> put(String key, List<byte[]> parts) {
    List<byte[]> content = List.copyOf(parts);
    return pool.submit(
        Request.Put.of(key, content),
        () -> {
          writer.put(root.resolve(key), content);
          return null;
        });
  }

  @Override
  public CompletableFuture<Boolean> putIfAbsent(String key, byte[] content) {
    return pool.submit(
        new Request.Put(key, content.length), () -> writer.putIfAbsent(root.resolve(key), content));
  }

  @Override
  public CompletableFuture<Optional<byte[]>> get(String key) {
    return pool.submit(new Request.Get(key), () -> read(key, 0, Long.MAX_VALUE));
  }

  @Override
  public CompletableFuture<Optional<byte[]>> get(String key, long offset, int length) {
    return pool.submit(new Request.GetRange(key, offset, length), () -> read(key, offset, length));
  }

  private Optional<byte[]> read(String key, long offset, long length) throws IOException {
    Path file = root.resolve(key);
    if (!LocalFiles.isFile(file)) {
      return Optional.empty();
    }
    try (FileChannel channel = FileChannel.open(file)) {
      long available = Math.max(0, channel.size() - offset);
      byte[] content = new byte[Math.toIntExact(Math.min(length, available))];
      for (int done = 0; done < content.length; ) {
        ByteBuffer slice = LocalFiles.slice(content, done);
        if (channel.read(slice, offset + done) < 0) {
          throw new EOFException("the file shrank while it was read");
        }
        done = slice.position();
      }
      return Optional.of(content);
    } catch (NoSuchFileException e) {
      return Optional.empty();
    }
  }

  /** Also lists files that Berth did not write, except those in {@code lost+found}. */
  @Override
  public CompletableFuture<List<Listed>> list(String prefix, String after, int limit) {
    Request.Listing request = new Request.Listing(prefix, after, limit);
    return pool.submit(request, () -> LocalListing.run(root, request));
  }

  @Override
  public CompletableFuture<Void> delete(List<String> keys) {
    Request.Delete request = new Request.Delete(keys);
    return pool.submit(
        request,
        () -> {
          writer.delete(request.keys().stream().map(root::resolve).toList());
          return null;
        });
  }

  @Override
  public Optional<Disk> disk() {
    File place = root.toFile();
    return Optional.of(new Disk(place.getTotalSpace(), place.getUsableSpace()));
  }

  @Override
  public String location() {
    return location;
  }

  @Override
  public void close() {
    pool.close();
  }
}
