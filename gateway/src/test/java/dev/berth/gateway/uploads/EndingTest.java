package dev.berth.gateway.uploads;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Credentials;
import dev.berth.client.serving.KeySpace;
import dev.berth.client.serving.Retention;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.client.serving.ServedVolume;
import dev.berth.gateway.Fixtures;
import dev.berth.gateway.checksum.ChecksumType;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.Buckets;
import dev.berth.gateway.keys.Condition;
import dev.berth.gateway.keys.Metadata;
import dev.berth.gateway.keys.StoredObject;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A node that stops at any step of a completion, and another that comes after it. */
class EndingTest {
  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void whatAStoppedCompletionLeavesIsFinishedOrAborted(boolean aborts, @TempDir Path store) {
    try (ServedVolume volume = Fixtures.openVolume(store)) {
      ServedFileSystem files = volume.fileSystem(Credentials.ROOT);
      Buckets buckets = new Buckets(files, Clock.systemUTC());
      buckets.create("b", Map.of(), Credentials.ROOT);
      Bucket bucket = buckets.find("b").orElseThrow();
      bucket.setVersioning(true);
      Uploads uploads = new Uploads(files, bucket);
      boolean stopped = true;
      for (int steps = 0; stopped; steps++) {
        Bytes key = Bytes.utf8(steps + ".");
        Upload upload =
            uploads.start(
                new Plan(
                    key,
                    "root",
                    Metadata.NONE,
                    Retention.NONE,
                    Optional.empty(),
                    ChecksumType.COMPOSITE));
        Part part = upload.putPart(1, Fixtures.content(files, new byte[7]), Metadata.NONE);
        Manifest manifest =
            new Manifest(
                List.of(new Manifest.Entry(1, part.etag(), Optional.empty())),
                Optional.empty(),
                Optional.empty(),
                Optional.empty());
        Uploads doomed = new Uploads(stoppingAfter(steps, files), bucket);
        stopped =
            fails(Errno.EIO, () -> doomed.complete(key, upload.id(), manifest, Condition.NONE));
        boolean aborted = aborts && !fails(Errno.ENOENT, () -> uploads.abort(key, upload.id()));
        if (!aborts) {
          uploads.complete(key, upload.id(), manifest, Condition.NONE);
        }
        KeySpace.Query query = new KeySpace.Query(key, Bytes.EMPTY, Bytes.EMPTY, 10);
        assertThat(
                bucket.listVersions(query, Optional.empty()).objects().stream()
                    .map(StoredObject::size)
                    .toList())
            .as("after %d steps", steps)
            .isEqualTo(aborted ? List.of() : List.of(7L));
        assertThat(uploads.list(query, "").uploads()).isEmpty();
      }
    }
  }

  private static boolean fails(Errno errno, Runnable action) {
    try {
      action.run();
      return false;
    } catch (BerthException e) {
      assertThat(e.errno()).as(e.getMessage()).isEqualTo(errno);
      return true;
    }
  }

  private static ServedFileSystem stoppingAfter(int steps, ServedFileSystem files) {
    AtomicInteger left = new AtomicInteger(steps);
    return (ServedFileSystem)
        Proxy.newProxyInstance(
            ServedFileSystem.class.getClassLoader(),
            new Class<?>[] {ServedFileSystem.class},
            (proxy, method, arguments) -> {
              if (left.getAndDecrement() <= 0) {
                throw new BerthException(Errno.EIO, "stopped");
              }
              try {
                return method.invoke(files, arguments);
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            });
  }
}
